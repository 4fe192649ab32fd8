"""Subsolvers above degree 2: variable elimination, and the bound at which every term is at its best."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from cpu_reference.exact.ordering import MAX_SIZE, MAX_WIDTH, Order, greedy_order
from cpu_reference.exact.tables import Buckets, buckets_of
from cpu_reference.exact.term_tables import fill_pairs, fill_term_tables, with_terms
from cpu_reference.polynomial.terms import Polynomial
from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...presolve.presolved.polynomial import PresolvedPolynomial
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing
from . import variable_elimination as elimination
from .attempts import LISTED_BYTES, METHOD, listed_count
from .solvers import HEAD_START_SECONDS, QUICK_EDGES_PER_VARIABLE, QUICK_ENTRIES, long_task
from .task import MAX_BYTES, OutOfReach, Task

QUICK_SIZE = 512
QUICK_TOP = 100
MAX_PAIRS = 1 << 22  # of variables, summed over the terms
ADDITION_SECONDS = 1.5e-9  # to add a term's two entries to a table


def _pairs(terms: Polynomial) -> int:
    """Count the pairs of variables in all terms. Return too many if any term is too long for a table."""
    lengths = (terms.offsets[1:] - terms.offsets[:-1]).astype(np.int64)
    if lengths.max() > MAX_WIDTH:
        return MAX_PAIRS + 1
    return (int(lengths @ lengths) - len(terms.literals)) // 2


def _primal_graph(terms: Polynomial) -> Edges:
    """Join the variables that share a term, with weights of 0. One more vertex is the pinned one."""
    tails, heads = np.empty((2, _pairs(terms) + 1), np.int32)
    is_joined = np.zeros((terms.size, terms.size // 8 + 1), np.uint8)
    count = fill_pairs(terms, is_joined, tails, heads)
    return Edges(terms.size + 1, tails[:count], heads[:count], np.zeros(count, np.int64))


def _tables(terms: Polynomial, edges: Edges, order: Order, task: Task) -> tuple[Buckets, Array]:
    buckets, patterns, additions = with_terms(buckets_of(edges, order), terms, order.entries)
    entries = int(buckets.offsets[-1])
    entry_type = elimination.entry_type(terms.weights)
    task.check(ADDITION_SECONDS * additions if entries * entry_type.itemsize <= MAX_BYTES else math.inf)
    tables = elimination.empty_tables(entries, entry_type)
    fill_term_tables(terms, buckets.offsets, patterns, tables)
    elimination.fill(buckets, tables, task.stop)
    return buckets, tables


def _eliminated(presolved: PresolvedPolynomial, edges: Edges, order: Order, task: Task) -> Finding:
    """Solutions that are within the rounding of each other are told apart on the user's own weights."""
    model = presolved.model
    encoded = presolved.polynomial
    count = listed_count(presolved.options.top)
    if LISTED_BYTES * count * edges.size > MAX_BYTES:
        raise OutOfReach
    buckets, tables = _tables(encoded.terms, edges, order, task)

    def listed(request: Task) -> list[Array]:
        return list(elimination.listed(buckets, tables, request).sides[:, buckets.turns[:-1]])

    (first,) = listed(task)
    if not encoded.has_exact_rows:
        return Finding(solution=first, method=METHOD)
    if model.violations(first) or (count == 1 and not encoded.slack):
        return Finding(first, is_proof=True, method=METHOD)
    try:
        candidates = listed(replace(task, count=count, slack=encoded.slack))
    except OutOfReach:
        return Finding(first, is_proof=not encoded.slack, method=METHOD)
    ranking = [bits for bits in candidates if not model.violations(bits)]
    if encoded.slack:
        ranking.sort(key=lambda bits: -model.sign * model.value(bits))
    return Finding(ranking[0], is_proof=True, ranking=ranking[:count], method=METHOD)


def _may_be_thin(presolved: PresolvedPolynomial, size: int, pairs: int) -> bool:
    is_wanted = presolved.options.tries_proofs and not presolved.is_tiny and presolved.model.size < size
    return is_wanted and _pairs(presolved.polynomial.terms) <= pairs


class TermwiseBound(Subsolver[PresolvedPolynomial]):
    """Its bound proves a solution that breaks no clause. It also sees a row that never holds."""

    name = "termwise bound"
    timing = Timing.BEFORE

    def findings(self, presolved: PresolvedPolynomial, budget: Budget) -> Iterator[Finding]:
        yield Finding(bound=presolved.model.trivial_bound())
        if presolved.polynomial.has_impossible_row and presolved.polynomial.has_exact_rows:
            yield Finding(is_infeasible=True)


class QuickPolynomialElimination(Subsolver[PresolvedPolynomial]):
    """Variable elimination before the search, if the first order that it tries has small tables."""

    name = "quick elimination"
    timing = Timing.BEFORE

    def suits(self, presolved: PresolvedPolynomial) -> bool:
        most_pairs = QUICK_EDGES_PER_VARIABLE * presolved.model.size
        return _may_be_thin(presolved, QUICK_SIZE, most_pairs) and presolved.options.top <= QUICK_TOP

    def findings(self, presolved: PresolvedPolynomial, budget: Budget) -> Iterator[Finding]:
        control = budget.control
        edges = _primal_graph(presolved.polynomial.terms)
        order = greedy_order(edges, edges.size - 1, 0, False, QUICK_ENTRIES)
        if order:
            with suppress(OutOfReach):
                task = Task(presolved.key, control.seconds_left, control.stop, control.cores)
                yield _eliminated(presolved, edges, order, task)


@cache
def _warm_up(entry_bytes: int) -> None:
    offsets = literals = np.array([0, 2], np.uint32)
    terms = Polynomial(offsets, literals, np.array([1 << 4 * entry_bytes]), 0, 2)
    edges = _primal_graph(terms)
    task = Task.unlimited()
    order = greedy_order(edges, 2, 0, False, 9)
    assert order is not None
    elimination.listed(*_tables(terms, edges, order, task), task)


class LongPolynomialElimination(Subsolver[PresolvedPolynomial]):
    """Variable elimination beside the search, in the best order that it finds."""

    name = "long proof"
    timing = Timing.BESIDE

    def suits(self, presolved: PresolvedPolynomial) -> bool:
        return _may_be_thin(presolved, MAX_SIZE, MAX_PAIRS)

    def load(self, presolved: PresolvedPolynomial) -> None:
        _warm_up(elimination.entry_type(presolved.polynomial.terms.weights).itemsize)

    def findings(self, presolved: PresolvedPolynomial, budget: Budget) -> Iterator[Finding]:
        if budget.wait(HEAD_START_SECONDS):
            return
        terms = presolved.polynomial.terms
        task = long_task(presolved, budget)
        edges = _primal_graph(terms)
        with suppress(OutOfReach):
            _, order = elimination.plan(edges, task, terms.size, elimination.entry_type(terms.weights))
            if order:
                yield _eliminated(presolved, edges, order, task)
