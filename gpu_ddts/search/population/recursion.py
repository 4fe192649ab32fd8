"""Recombination by recursive contraction.

Contract each edge that all the lanes cut, or that none does. What is left is a smaller graph that contains
every lane, and in which one flip moves a whole cluster. It is presolved, the lanes are carried down to it and
annealed, and then the same is done again. The best lane is always kept, so the result is at least as good.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from cpu_reference.lanes.selection import TOTALS, fill_scores
from cpu_reference.support.graph import Edges, Graph, MatrixGraph
from cpu_reference.support.rules import LANES
from ..._terms import Array
from ...backends.contract import UNFINISHED, Plan, Recursion, WordBatch
from ...backends.lanes import cpu as lanes
from ...backends.lanes.layout import plan_of
from ...core.compilation import WarmUps
from ...core.limits import MAX_RECOMBINED_DEGREE
from ...presolve.reductions.eliminate import Elimination, eliminate, restore
from ..plans.lane_schedules import FIRST_LANE, as_schedules, lane_schedule, words_of
from .agreement import Agreement, agreement
from .contraction import contracted
from .polish import polish

Run = Callable[[Plan], WordBatch]  # it runs a plan that has a graph of its own

PARENTS = 8  # of a child, unless merging is known to pay

# These are from factorial scans on 19 problems with real weights, and none is sharp.
VOTERS = 40  # only so many of the best lanes have a say
SETTLED_RANK = 12  # the recursion ends once so many lanes are as good as the best
LAST_SIZE = 24  # or once a graph has so few vertices that its anneal will have solved it
HOT = 0.31
COLD = 0.105
# A graph with a share s of the vertices gets s to this power times the sweeps, and at most so many times.
SWEEP_POWER = -0.2
MAX_SWEEP_FACTOR = 4

MAX_PRESOLVED_EDGES = 1 << 17  # beyond this, presolve takes more memory than all else
_FIRST_ALONE = np.zeros(1, np.intp)  # as a ranking


class _Level(NamedTuple):
    """A graph with lanes on it. Its last vertex is the reference."""

    edges: Edges
    words: Array
    ranking: Array  # the lanes that have a say, best first

    def best(self) -> Array:
        return (self.words >> np.uint64(self.ranking[0]) & np.uint64(1)).astype(np.uint8)


class _WayUp(NamedTuple):
    """How a solution of a contracted graph becomes one of the graph above it."""

    base: Array
    group: Array
    elimination: Elimination | None

    def lift(self, side: Array) -> Array:
        if self.elimination is not None:
            side = restore(self.elimination, side, 0)
            side ^= side[-1]
        return self.base ^ side.take(self.group)


def can_recombine(graph: Graph | MatrixGraph) -> bool:
    return graph.ends <= MAX_RECOMBINED_DEGREE * graph.size


def _ranked(edges: Edges, words: Array, scores: Array) -> _Level:
    return _Level(edges, words, np.argsort(-scores, kind="stable")[:VOTERS])


def _below(edges: Edges, agreed: Agreement, are_cuts_even: bool) -> tuple[_Level, _WayUp]:
    """Contract and presolve the graph. The first lane of the result stands for the best one above."""
    coarse = contracted(edges, agreed)
    words = agreed.words
    elimination = None
    if len(coarse.weights) <= MAX_PRESOLVED_EDGES:
        reference = coarse.size - 1
        coarse, elimination = eliminate(coarse, are_cuts_even)
        words = words.take(elimination.kept)
        if not len(words) or elimination.kept[-1] != reference:  # a new one, with no edges, takes its place
            coarse = coarse._replace(size=coarse.size + 1)
            words = np.append(words, np.uint64(0))
    return _Level(coarse, words, _FIRST_ALONE), _WayUp(agreed.base, agreed.group, elimination)


def _plan(level: _Level, recursion: Recursion, depth: int, whole_size: int) -> Plan:
    size = level.edges.size
    factor = min((size / whole_size) ** SWEEP_POWER, MAX_SWEEP_FACTOR)
    sweeps = int(factor * recursion.sweeps) + 1
    schedule = lane_schedule(recursion.seed + depth, sweeps, HOT, COLD, kept=FIRST_LANE)
    return plan_of(as_schedules([schedule]), level.words[None], level.edges)


def descend(
    edges: Edges, words: Array, scores: Array, recursion: Recursion, run: Run, stop: Array
) -> tuple[int, Array]:
    """Return the score and the sides of a solution that is at least as good as each lane that has a score."""
    level = _ranked(edges, words, scores)
    ways_up: list[_WayUp] = []
    is_doubled = False  # presolve doubles the weights once, and from then on every cut is even
    while not stop[0]:
        agreed = agreement(level.edges, level.words, level.ranking, int(recursion.share * level.edges.size))
        if not 1 < len(agreed.words) < level.edges.size:
            break
        level, way_up = _below(level.edges, agreed, is_doubled)
        del agreed  # which on a large graph makes room for the anneal
        ways_up.append(way_up)
        is_doubled |= way_up.elimination is not None
        if not 1 < level.edges.size <= (recursion.largest or edges.size):
            break
        batch = run(_plan(level, recursion, len(ways_up), edges.size))
        if batch.scores[0] == UNFINISHED:
            break
        level = _ranked(level.edges, batch.words[0], batch.scores)
        is_settled = batch.scores[level.ranking[0]] == batch.scores[level.ranking[SETTLED_RANK]]
        if is_settled or level.edges.size <= LAST_SIZE:
            break
    side = level.best()
    for way_up in reversed(ways_up):
        side = way_up.lift(side)
    return polish(edges, side), side[:-1]


def merge(
    edges: Edges, parents: Sequence[Array] | Array, recursion: Recursion, run: Run, stop: Array
) -> tuple[int, Array]:
    """Return the score and the sides of a child that is at least as good as each of up to 64 solutions."""
    words = words_of(parents)
    scores = np.empty(LANES, np.int64)
    fill_scores(edges, words, np.empty(TOTALS, np.int64), scores)
    return descend(edges, words, scores[: len(parents)], recursion, run, stop)


def recombine(
    edges: Edges, parents: Array, at_once: int, recursion: Recursion, run: Run, stop: Array
) -> tuple[int, Array]:
    """Return the score and the sides of the child of some solutions.

    It begins as the first parent, and is merged with so many of the others at once.
    """
    score, child = merge(edges, parents[: 1 + at_once], recursion, run, stop)
    for first in range(1 + at_once, len(parents), at_once):
        family = [child, *parents[first : first + at_once]]
        score, child = merge(edges, family, recursion.numbered(first), run, stop)
    return score, child


@cache
def _warm_up() -> None:
    path = Edges(4, np.arange(3, dtype=np.int32), np.arange(1, 4, dtype=np.int32), np.array([1, 2, 1]))
    stop = np.zeros(1, np.uint8)
    merge(path, np.eye(2, 3, dtype=np.uint8), Recursion(0, 1, 1.0), partial(lanes.run_here, stop=stop), stop)


WARM_UPS: WarmUps = {**lanes.WARM_UPS, "contraction": _warm_up}
