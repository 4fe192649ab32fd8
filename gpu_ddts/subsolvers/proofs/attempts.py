"""From the best cuts of a graph to a proof about the user's own problem."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cpu_reference.exact.ordering import MAX_SIZE
from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...core import integers as integer
from ...core.model import Model
from ...presolve.graphs.edges import connected_groups, cut_weight
from ...presolve.graphs.encoding import with_reference
from ...presolve.graphs.exact_encoding import encode_exactly
from ...presolve.presolved.graph import PresolvedGraph
from ...presolve.reductions.pipeline import presolve
from ..seam.subsolver import Finding
from .exact_graph import in_64_bits, rounded_against
from .parts import best_cuts
from .task import MAX_BYTES, OutOfReach, Ranked, Task

Attempt = Callable[[PresolvedGraph, Array | None, Task], Finding]  # the array is the incumbent

METHOD = "exact"
MAX_EDGES = 1 << 18
TERM_SECONDS = 1e-6  # in exact arithmetic
LISTED_BYTES = 24  # for each vertex of each solution, while the list is made
REDUCED_SHARE = 0.8  # of the vertices. If presolve leaves more, one proof on the whole is quicker than two


def listed_count(top: int) -> int:
    """Return how many solutions to list. One more than `top` tells whether an optimum is left out."""
    return top + 1 if top > 1 else 1


def _flipped(edges: Edges, sides: Array, key: int) -> Iterator[Array]:
    """Yield each solution with its components flipped in every way, from a random one on.

    The last vertex stays on side 0.
    """
    component, count = connected_groups(edges, np.zeros(edges.size, np.uint64))
    free = np.delete(np.arange(count), component[-1])
    first_flips = np.zeros(count, np.uint8)
    if count > 1:
        first_flips[free] = np.random.default_rng(key).integers(2, size=len(free))
    for side in sides ^ sides[:, -1:]:
        yield side ^ first_flips[component]
        for number in range(1, 1 << min(len(free), 62)):
            flips = first_flips.copy()
            flips[[free[bit] for bit in range(number.bit_length()) if number >> bit & 1]] ^= 1
            yield side ^ flips[component]


def _in_exact_order(exact: Edges, ranked: Ranked, task: Task) -> Array:
    """Sort the solutions by their exact cuts. Only those within the slack of each other are evaluated."""
    cluster = np.append(0, np.cumsum(np.diff(ranked.losses) > task.slack))
    keys = [(number, 0) for number in cluster.tolist()]
    for row in np.flatnonzero(np.bincount(cluster)[cluster] > 1):
        side = ranked.sides[row]
        cut = exact.weights[side[exact.tails] != side[exact.heads]].sum()
        keys[row] = keys[row][0], -cut
        task.check()
    return ranked.sides[sorted(range(len(keys)), key=keys.__getitem__)]


def _as_users_bits(presolved: PresolvedGraph, edges: Edges, sides: Array, task: Task) -> Iterator[Array]:
    """Yield the solutions that these cuts stand for. A list has each value of the integers only once."""
    model = presolved.model
    for side in _flipped(edges, sides, task.key):
        bits = side[: model.size]
        if model.integers is None or presolved.options.top == 1 or integer.is_canonical(model.integers, bits):
            yield bits ^ presolved.coin if model.kind == "maxcut" else bits


def _on_the_whole(presolved: PresolvedGraph, incumbent: Array | None, task: Task) -> Finding:
    """Prove it without the reductions, which keep only one optimum, and only of the rounded weights."""
    model = presolved.model
    task.check(TERM_SECONDS * len(model.terms.weights))
    if presolved.encoding.exact:
        exact = edges = presolved.encoding.edges._replace(size=model.size + (model.kind != "maxcut"))
    else:
        exact = encode_exactly(model).edges
        edges, slack = in_64_bits(exact)
        task = replace(task, slack=slack)
    start = None if incumbent is None else with_reference(incumbent, edges)
    count = wanted = listed_count(presolved.options.top)
    while LISTED_BYTES * count * edges.size <= MAX_BYTES:
        ranked = best_cuts(edges, start, replace(task, count=count))
        sides = _in_exact_order(exact, ranked, task) if task.slack else ranked.sides
        ranking = list(itertools.islice(_as_users_bits(presolved, edges, sides[:count], task), wanted))
        if len(ranking) == wanted or len(sides) < count:
            return Finding(ranking[0], is_proof=True, ranking=ranking, method=METHOD)
        count *= 4  # many cuts stood for the same integers
    raise OutOfReach


def _survives_rounding(model: Model, bits: Array, task: Task) -> bool:
    """Say whether the solution is proven optimal on the exact weights too. A tie can prevent that."""
    with suppress(OutOfReach):
        task.check(TERM_SECONDS * len(model.terms.weights))
        exact = encode_exactly(model).edges
        side = with_reference(bits, exact)
        edges = rounded_against(exact, side)
        reduction = presolve(edges)
        rival = reduction.lift(best_cuts(reduction.remainder, reduction.project(side), task).sides[0])
        return bool(cut_weight(edges, rival) == cut_weight(edges, side))
    return False


def _on_the_remainder(presolved: PresolvedGraph, incumbent: Array | None, task: Task) -> Finding:
    remainder = presolved.reduction.remainder
    start = None if incumbent is None else presolved.to_remainder(incumbent)
    sides = best_cuts(remainder, start, task).sides
    side = next(_flipped(remainder, sides, task.key)) if remainder.size else sides[0]
    best = presolved.from_remainder(side)
    is_proof = presolved.encoding.exact or _survives_rounding(presolved.model, best, task)
    return Finding(best, is_proof, method=METHOD)


def attempts(presolved: PresolvedGraph, is_last: bool) -> list[Attempt]:
    """Return the attempts that suit the problem, the quickest first.

    A proof of the best alone would end a run that lists more, so it comes only when it `is_last`.
    """
    model = presolved.model
    options = presolved.options
    if not options.tries_proofs or presolved.is_tiny or not presolved.is_cut_problem:
        return []
    remainder = presolved.reduction.remainder
    if presolved.encoding.exact and options.top == 1:
        return [_on_the_remainder] if 0 < len(remainder.weights) <= MAX_EDGES else []
    if not presolved.is_fully_encoded or len(model.terms.weights) > MAX_EDGES:
        return []
    whole: list[Attempt] = [_on_the_whole] if model.size < MAX_SIZE else []
    if options.top > 1:
        return [*whole, _on_the_remainder] if is_last and options.prove else whole
    is_reduced = remainder.size < REDUCED_SHARE * model.size
    return [_on_the_remainder, *whole] if is_reduced else [*whole, _on_the_remainder]
