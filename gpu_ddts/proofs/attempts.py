"""From the best cuts of a graph to a proof about the user's own problem."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cpu_reference.exact.ordering import MAX_SIZE
from .._terms import Array
from ..core import integers as integer
from ..core.model import Model
from ..presolve.exact.solver import Finding
from ..presolve.formulations.presolved import Presolved
from ..presolve.graphs.edges import Edges, connected_groups, cut_weight
from ..presolve.graphs.encoding import with_reference
from ..presolve.reductions.pipeline import presolve
from .exact_graph import exact_edges, in_64_bits, rounded_against
from .parts import best_cuts
from .task import MAX_BYTES, OutOfReach, Ranked, Task

Attempt = Callable[[Presolved, Array | None, Task], Finding]  # from the best bits that are known

METHOD = "exact"
MAX_EDGES = 1 << 18
TERM_SECONDS = 1e-6  # in exact arithmetic
LISTED_BYTES = 24  # for each vertex of each solution, while the list is made
REDUCED_SHARE = 0.8  # of the vertices. If presolve leaves more, one proof on the whole is quicker than two


def _flipped(edges: Edges, sides: Array, key: int) -> Iterator[Array]:
    """Each solution with its components flipped in every way, from a random one on. The last vertex stays."""
    component, count = connected_groups(edges, np.zeros(edges.size, np.uint64))
    free, first = np.delete(np.arange(count), component[-1]), np.zeros(count, np.uint8)
    if count > 1:
        first[free] = np.random.default_rng(key).integers(2, size=len(free))
    for side in sides ^ sides[:, -1:]:
        yield side ^ first[component]
        for number in range(1, 1 << min(len(free), 62)):
            flips = first.copy()
            flips[[free[bit] for bit in range(number.bit_length()) if number >> bit & 1]] ^= 1
            yield side ^ flips[component]


def _in_exact_order(exact: Edges, ranked: Ranked, task: Task) -> Array:
    """The solutions. Only those within the slack of each other have to be evaluated."""
    runs = np.append(0, np.cumsum(np.diff(ranked.losses) > task.slack))
    keys = [(run, 0) for run in runs.tolist()]
    for row in np.flatnonzero(np.bincount(runs)[runs] > 1):
        side = ranked.sides[row]
        keys[row] = keys[row][0], -exact.weights[side[exact.tails] != side[exact.heads]].sum()
        task.check()
    return ranked.sides[sorted(range(len(keys)), key=keys.__getitem__)]


def _of_the_whole(presolved: Presolved, known: Array | None, task: Task) -> Finding:
    """Presolve keeps only one optimum, and only of the rounded weights."""
    model, top = presolved.model, presolved.options.top
    task.check(TERM_SECONDS * len(model.terms.weights))
    if presolved.encoding.exact:
        exact = edges = presolved.encoding.edges._replace(size=model.size + (model.kind != "maxcut"))
    else:
        edges, slack = in_64_bits(exact := exact_edges(model))
        task = replace(task, slack=slack)
    start = None if known is None else with_reference(known, edges)
    count = wanted = top + (top > 1)  # one more tells whether an optimum is left out
    while LISTED_BYTES * count * edges.size <= MAX_BYTES:
        ranked = best_cuts(edges, start, replace(task, count=count))
        sides = _in_exact_order(exact, ranked, task) if task.slack else ranked.sides
        listed = (side[: model.size] for side in _flipped(edges, sides[:count], task.key))
        if (integers := model.integers) is not None and top > 1:
            listed = (own for own in listed if integer.is_canonical(integers, own))
        best = [own ^ presolved.coin * (model.kind == "maxcut") for own in itertools.islice(listed, wanted)]
        if len(best) == wanted or len(sides) < count:
            return Finding(best[0], True, ranking=best, method=METHOD)
        count *= 4
    raise OutOfReach


def _survives_rounding(model: Model, bits: Array, task: Task) -> bool:
    """Whether the solution is proven optimal. A tie can prevent that."""
    with suppress(OutOfReach):
        task.check(TERM_SECONDS * len(model.terms.weights))
        exact = exact_edges(model)
        side = with_reference(bits, exact)
        reduction = presolve(edges := rounded_against(exact, side))
        rival = reduction.lift(best_cuts(reduction.remainder, reduction.project(side), task).sides[0])
        return bool(cut_weight(edges, rival) == cut_weight(edges, side))
    return False


def _of_the_remainder(presolved: Presolved, known: Array | None, task: Task) -> Finding:
    remainder = presolved.reduction.remainder
    sides = best_cuts(remainder, None if known is None else presolved.to_remainder(known), task).sides
    side = next(_flipped(remainder, sides, task.key)) if remainder.size else sides[0]
    best = presolved.from_remainder(side)
    is_proof = presolved.encoding.exact or _survives_rounding(presolved.model, best, task)
    return Finding(best, is_proof, method=METHOD)


def attempts(presolved: Presolved, is_last: bool) -> list[Attempt]:
    """The quickest first. A proof of the best alone would end a run that lists more, so it comes last."""
    model, options = presolved.model, presolved.options
    if not options.tries_proofs or presolved.is_tiny or presolved.rows is not None:
        return []
    remainder = presolved.reduction.remainder
    if presolved.encoding.exact and options.top == 1:
        return [_of_the_remainder] if 0 < len(remainder.weights) <= MAX_EDGES else []
    if model.rows is not None or len(model.terms.weights) > MAX_EDGES:
        return []
    whole: list[Attempt] = [_of_the_whole] if model.size < MAX_SIZE else []
    if options.top > 1:
        return [*whole, _of_the_remainder] if is_last and options.prove else whole
    is_reduced = remainder.size < REDUCED_SHARE * model.size
    return [_of_the_remainder, *whole] if is_reduced else [*whole, _of_the_remainder]
