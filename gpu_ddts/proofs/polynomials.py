"""Exact solvers above degree 2: variable elimination, and the bound at which every term is at its best."""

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
from .._terms import Array
from ..core.cores import Cores
from ..presolve.exact.solver import Budget, Finding
from ..presolve.formulations.presolved import Presolved
from ..presolve.graphs.edges import Edges
from . import variable_elimination as elimination
from .attempts import LISTED_BYTES, METHOD
from .solvers import HEAD_START_SECONDS, QUICK_EDGES, QUICK_ENTRIES, long_task
from .task import MAX_BYTES, OutOfReach, Task

QUICK_SIZE, QUICK_TOP = 512, 100
MAX_PAIRS = 1 << 22  # of variables, summed over the terms
ADDITION_SECONDS = 1.5e-9  # of a term's two entries to a table


def _pairs(terms: Polynomial) -> int:
    """Too many, if any term is too long for a table."""
    lengths = (terms.offsets[1:] - terms.offsets[:-1]).astype(np.int64)
    if lengths.max() > MAX_WIDTH:
        return MAX_PAIRS + 1
    return (int(lengths @ lengths) - len(terms.literals)) // 2


def _primal_graph(terms: Polynomial) -> Edges:
    """Its weights are 0, and it has one more vertex, which is the pinned one."""
    tails, heads = np.empty((2, _pairs(terms) + 1), np.int32)
    count = fill_pairs(terms, np.zeros((terms.size, terms.size // 8 + 1), np.uint8), tails, heads)
    return Edges(terms.size + 1, tails[:count], heads[:count], np.zeros(count, np.int64))


def _tables(terms: Polynomial, edges: Edges, order: Order, task: Task) -> tuple[Buckets, Array]:
    buckets, patterns, additions = with_terms(buckets_of(edges, order), terms, order.entries)
    entries, entry = int(buckets.offsets[-1]), elimination.entry_type(terms)
    task.check(ADDITION_SECONDS * additions if entries * entry.itemsize <= MAX_BYTES else math.inf)
    tables = elimination.empty_tables(entries, entry)
    fill_term_tables(terms, buckets.offsets, patterns, tables)
    elimination.fill(buckets, tables, task.stop)
    return buckets, tables


def _eliminated(presolved: Presolved, edges: Edges, order: Order, task: Task) -> Finding:
    """Solutions that are within the rounding of each other are told apart on the user's own weights."""
    model, encoded, top = presolved.model, presolved.polynomial, presolved.options.top
    count = top + (top > 1)  # one more tells whether an optimum is left out
    if LISTED_BYTES * count * edges.size > MAX_BYTES:
        raise OutOfReach
    buckets, tables = _tables(encoded.terms, edges, order, task)

    def listed(own: Task) -> list[Array]:
        return list(elimination.listed(buckets, tables, own).sides[:, buckets.turns[:-1]])

    (first,) = listed(task)
    if not encoded.has_exact_rows:
        return Finding(solution=first, method=METHOD)
    if model.violations(first) or (count == 1 and not encoded.slack):
        return Finding(first, True, method=METHOD)
    try:
        best = [
            bits
            for bits in listed(replace(task, count=count, slack=encoded.slack))
            if not model.violations(bits)
        ]
    except OutOfReach:
        return Finding(first, not encoded.slack, method=METHOD)
    if encoded.slack:
        best.sort(key=lambda bits: -model.sign * model.value(bits))
    return Finding(best[0], True, ranking=best[:count], method=METHOD)


def _may_be_thin(presolved: Presolved, size: int, pairs: int) -> bool:
    is_wanted = presolved.options.tries_proofs and not presolved.is_tiny and presolved.model.size < size
    return is_wanted and _pairs(presolved.polynomial.terms) <= pairs


class TermwiseBound:
    """It proves a solution that breaks no clause, and it sees a row that never holds."""

    def work(self, presolved: Presolved) -> float | None:
        return 0

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        yield Finding(bound=presolved.model.trivial_bound())
        if presolved.polynomial.has_impossible_row and presolved.polynomial.has_exact_rows:
            yield Finding(is_infeasible=True)


class QuickPolynomialElimination:
    def work(self, presolved: Presolved) -> float | None:
        is_thin = _may_be_thin(presolved, QUICK_SIZE, QUICK_EDGES * presolved.model.size)
        return 0 if is_thin and presolved.options.top <= QUICK_TOP else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        edges, control = _primal_graph(presolved.polynomial.terms), budget.control
        if order := greedy_order(edges, edges.size - 1, 0, False, QUICK_ENTRIES):
            with suppress(OutOfReach):
                task = Task(1, 0, presolved.key, control.seconds_left, control.stop, control.cores)
                yield _eliminated(presolved, edges, order, task)


@cache
def _warm_up(entry_bytes: int) -> None:
    offsets, literals = np.array([0, 2], np.uint32), np.array([0, 2], np.uint32)
    terms = Polynomial(offsets, literals, np.array([1 << 4 * entry_bytes]), 0, 2)
    edges, task = _primal_graph(terms), Task(1, 0, 1, lambda: math.inf, np.zeros(1, np.uint8), Cores(1))
    order = greedy_order(edges, 2, 0, False, 9)
    assert order is not None
    elimination.listed(*_tables(terms, edges, order, task), task)


class LongPolynomialElimination:
    def work(self, presolved: Presolved) -> float | None:
        return math.inf if _may_be_thin(presolved, MAX_SIZE, MAX_PAIRS) else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        _warm_up(elimination.entry_type(presolved.polynomial.terms).itemsize)
        return self._beside(presolved, budget)

    def _beside(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        terms, task = presolved.polynomial.terms, long_task(presolved, budget)
        if budget.wait(HEAD_START_SECONDS):
            return
        edges = _primal_graph(terms)
        with suppress(OutOfReach):
            if order := elimination.plan(edges, task, terms.size, elimination.entry_type(terms))[1]:
                yield _eliminated(presolved, edges, order, task)
