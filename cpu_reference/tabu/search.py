"""The tuned tabu search. One loop serves three structures that find the same move at different costs."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64
from numba.extending import overload

from ..support.graph import NO_GRAPH, Graph, MatrixGraph
from ..support.jit import STEP_OPTIONS, Array, kernel, step
from ..support.rng import draw, high_below, low_below
from ..support.rules import MAX_FLIP_COUNT, TRAJECTORY
from ..support.vector import is_raised
from . import buckets, dense, tiles

_MODULES = {buckets.Buckets: buckets, tiles.Tiles: tiles, dense.Dense: dense}


def _by_structure(name: str) -> Any:
    """A function that compiles to `name` in the module of its first argument's class."""

    def generic(gains: Any, *rest: Any) -> Any:
        raise TypeError(f"{name} exists in compiled code only")

    @overload(generic, jit_options=STEP_OPTIONS, strict=False)
    def select(gains: Any, *rest: Any) -> Any:
        return getattr(_MODULES[gains.instance_class], name).py_func

    return generic


_begin, _choose, _flip, _release = map(_by_structure, ("begin", "choose", "flip", "release"))


class Workspace(NamedTuple):
    """Scratch arrays of one thread. The ring arrays are indexed by move number, modulo their length."""

    side: Array  # uint8: the current solution
    expiry: Array  # int32: the first move at which each vertex is free again
    flipped: Array  # uint32 ring: the vertex that a move flipped
    first_due: Array  # int32 ring: a move whose tenure ends at this one, or -1
    next_due: Array  # int32 ring: another move whose tenure ends with this one's, or -1


class Results(NamedTuple):
    """A row for each trajectory."""

    sides: Array  # uint8: the start on the way in, the best solution on the way out
    flip_frequency: Array  # uint16
    scores: Array  # int64
    moves: Array  # int64


def workspace(size: int) -> Workspace:
    ring = 2 << size.bit_length()  # longer than any tenure
    return Workspace(
        np.zeros(size, np.uint8),
        np.zeros(size, np.int32),
        np.zeros(ring, np.uint32),
        np.zeros(ring, np.int32),
        np.zeros(ring, np.int32),
    )


@step
def _release_due(gains: Any, work: Workspace, move: int, slot: Any) -> None:
    due, work.first_due[slot] = work.first_due[slot], -1
    while due >= 0:
        vertex = work.flipped[u64(due)]
        if work.expiry[vertex] == move:  # otherwise it aspired since, and has a new tenure
            work.expiry[vertex] = 0
            _release(gains, vertex)
        due = work.next_due[u64(due)]


@step
def _keep_best(work: Workspace, best: Array, since: int, moves: int, mask: int) -> None:
    """Bring `best` up to date: replay the flips since it was last written, or copy if they are many."""
    if moves - since > min(mask, len(best) // 16):
        for vertex in range(len(best)):
            best[vertex] = work.side[vertex]
    else:
        for move in range(since, moves):
            best[work.flipped[u64(move & mask)]] ^= 1


@step
def _tabu_search(
    graph: Graph, gains: Any, work: Workspace, rule: Any, best: Array, flip_frequency: Array, stop: Array
) -> tuple[int, int]:
    """Search from `best` and leave the best solution in it. Return its score and the number of moves."""
    size = len(best)
    mask = 1
    while mask <= rule.tenure_base + rule.tenure_span + 1:  # a short ring stays in the cache
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        work.first_due[slot] = -1
    for vertex in range(size):
        work.side[vertex], work.expiry[vertex], flip_frequency[vertex] = best[vertex], 0, 0
    score = best_score = _begin(gains, graph, work.side)
    moves = best_at = 0
    while moves < rule.move_limit and moves - best_at < rule.patience and not is_raised(stop):
        bits = draw(rule.key, moves)
        vertex, gain = _choose(gains, low_below(bits, size), best_score - score)
        tenure = rule.tenure_base + 1 + high_below(bits, rule.tenure_span)
        at, slot = u64(vertex), u64(moves & mask)
        moves += 1
        due = u64((moves + tenure) & mask)
        work.expiry[at], work.flipped[slot] = moves + tenure, vertex
        work.next_due[slot], work.first_due[due] = work.first_due[due], slot
        _release_due(gains, work, moves, u64(moves & mask))
        work.side[at] ^= 1
        _flip(gains, graph, work.side, vertex, gain)
        flip_frequency[at] += flip_frequency[at] < MAX_FLIP_COUNT
        score += gain
        if score > best_score:
            _keep_best(work, best, best_at, moves, mask)
            best_score, best_at = score, moves
    return best_score, moves


@kernel
def search_each(
    graph: Graph, gains: Any, work: Workspace, rules: Array, results: Results, stop: Array
) -> None:
    """Run a tabu search for each rule. Rows not reached when `stop` is raised are left as they were."""
    for row in range(len(rules)):
        if is_raised(stop):
            return
        side, frequency = results.sides[row], results.flip_frequency[row]
        score, results.moves[row] = _tabu_search(graph, gains, work, rules[row], side, frequency, stop)
        results.scores[row] = score


def search_matrix(graph: MatrixGraph, rule: Array, side: Array, stop: Array) -> tuple[int, int] | None:
    """Search from `side` by the one record of `rule`, and leave the best solution there.

    Return its score and the number of moves, or None if `stop` was raised before the search began.
    """
    results = Results(side[None], np.empty((1, len(side)), np.uint16), np.zeros(1, np.int64), np.full(1, -1))
    search_each(NO_GRAPH, dense.allocate(graph), workspace(len(side)), rule, results, stop)
    return None if results.moves[0] < 0 else (int(results.scores[0]), int(results.moves[0]))


def matrix_score(graph: MatrixGraph, side: Array) -> int:
    """A search of no moves tells it."""
    outcome = search_matrix(graph, np.zeros(1, TRAJECTORY), side.copy(), np.zeros(1, np.uint8))
    assert outcome is not None
    return outcome[0]
