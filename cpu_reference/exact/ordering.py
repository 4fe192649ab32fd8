"""Greedy orders for variable elimination, on a matrix of bits."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rng import draw
from ..support.vector import is_raised, trailing_zeros

MAX_WIDTH = 28

# A vertex's priority, the lower the sooner, has from its last bit on: its number, a tie-break, and its fill.
VERTEX_BITS, TIE_BITS = 14, 16
MAX_SIZE = 1 << VERTEX_BITS  # the matrix then has 32 MB
FILL = 1 << VERTEX_BITS + TIE_BITS
UNTOUCHED, TOO_WIDE = FILL << 12, FILL << 13
NEVER = np.zeros(1, np.uint8)  # a stop flag that nobody raises


class Ordering(NamedTuple):
    adjacent: Array  # uint64 [vertex, word]
    degree: Array
    ties: Array  # added to each vertex's priority
    tournament: Array  # int64: entry i is the least of 2i and 2i + 1, and the second half has the priorities
    around: Array  # scratch, for a vertex's neighbours
    order: Array  # the vertices
    scopes: Array  # int32 [step, MAX_WIDTH]: the neighbours that each has in its turn, and then -1


@step
def _are_adjacent(own: Ordering, first: int, second: int) -> Any:
    return own.adjacent[u64(first), u64(second >> 6)] >> u64(second & 63) & u64(1)


@step
def _toggle(own: Ordering, first: int, second: int, change: int) -> None:
    for here, there in ((first, second), (second, first)):
        own.adjacent[u64(here), u64(there >> 6)] ^= u64(1) << u64(there & 63)
        own.degree[u64(here)] += change


@step
def _common_neighbours(own: Ordering, first: int, second: int) -> int:
    count = 0
    for word in range(own.adjacent.shape[1]):
        bits = own.adjacent[u64(first), word] & own.adjacent[u64(second), word]
        while bits:
            own.around[u64(count)], count = 64 * word + np.int64(trailing_zeros(bits)), count + 1
            bits &= bits - u64(1)
    return count


@step
def _set_priority(own: Ordering, vertex: int, priority: int) -> None:
    at = len(own.degree) + vertex
    own.tournament[u64(at)] = priority
    while at > 1:
        at >>= 1
        own.tournament[u64(at)] = min(own.tournament[u64(2 * at)], own.tournament[u64(2 * at + 1)])


@step
def _rate(own: Ordering, vertex: int) -> None:
    priority = TOO_WIDE + TOO_WIDE
    if own.degree[vertex] <= MAX_WIDTH:
        priority = own.ties[vertex] + vertex
        for first in range(_common_neighbours(own, vertex, vertex)):
            for second in range(first):
                priority += FILL * (1 - np.int64(_are_adjacent(own, own.around[first], own.around[second])))
    _set_priority(own, vertex, priority)


@step
def _join_neighbours(own: Ordering, scope: Array, width: int) -> None:
    for at in range(width):
        for other in range(at):
            first, second = np.int64(scope[at]), np.int64(scope[other])
            if not _are_adjacent(own, first, second):
                _toggle(own, first, second, 1)
                for common in range(_common_neighbours(own, first, second)):
                    vertex = own.around[common]
                    if own.degree[vertex] <= MAX_WIDTH:
                        _set_priority(own, vertex, own.tournament[len(own.degree) + vertex] - FILL)


@kernel
def _fill_order(
    edges: Any, pinned: int, key: int, is_sweep: bool, limit: int, own: Ordering, stop: Array
) -> int:
    for edge in range(len(edges.weights)):
        if edges.tails[edge] != pinned and edges.heads[edge] != pinned:
            _toggle(own, np.int64(edges.tails[edge]), np.int64(edges.heads[edge]), 1)
    for vertex in range(edges.size):
        own.ties[vertex] = np.int64(draw(key, vertex) >> u64(64 - TIE_BITS)) << VERTEX_BITS
        own.ties[vertex] += UNTOUCHED * is_sweep
        if vertex != pinned:
            _rate(own, vertex)
    entries = 0
    for turn in range(edges.size - 1):
        if own.tournament[1] >= TOO_WIDE or entries > limit or is_raised(stop):
            return limit + 1
        own.order[turn] = vertex = own.tournament[1] & MAX_SIZE - 1
        _set_priority(own, vertex, TOO_WIDE + TOO_WIDE)
        scope, width = own.scopes[turn], _common_neighbours(own, vertex, vertex)
        for at in range(width):
            scope[at] = other = own.around[at]
            _toggle(own, vertex, other, -1)
            if own.ties[other] >= UNTOUCHED:
                own.ties[other] = turn << VERTEX_BITS
        _join_neighbours(own, scope, width)
        for at in range(width):
            _rate(own, np.int64(scope[at]))
        entries += 1 << width
    return entries


class Order(NamedTuple):
    entries: int  # of all tables
    vertices: Array  # the pinned one last
    scopes: Array


def greedy_order(
    edges: Any, pinned: int, key: int, is_sweep: bool, limit: int, stop: Array = NEVER
) -> Order | None:
    """The vertex whose turn adds the fewest edges goes next. A sweep takes only neighbours of those that are
    gone, the oldest of equals first, which suits lattices. None if the entries would exceed the limit,
    or if `stop` is raised."""
    size = edges.size
    adjacent, (degree, ties, around) = (
        np.zeros((size, -(-size // 64)), np.uint64),
        np.zeros((3, size), np.int64),
    )
    order, scopes = np.full(size, pinned), np.full((size - 1, MAX_WIDTH), -1, np.int32)
    own = Ordering(adjacent, degree, ties, np.full(2 * size, 2 * TOO_WIDE), around, order, scopes)
    entries = _fill_order(edges, pinned, key, is_sweep, limit, own, stop)
    return Order(entries, order, scopes) if entries <= limit else None
