"""Move choice for small integer gains: a bitmap of vertices per gain level, so a move is O(degree)."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.graph import Graph, fill_gains
from ..support.jit import Array, step
from ..support.vector import trailing_zeros

ONE = np.uint64(1)


class Buckets(NamedTuple):
    """A vertex sits in row 2 * (gain + reach), or in the row above while it is tabu."""

    row: Array  # int32, per vertex
    members: Array  # uint64 [row, word]: a bit per vertex
    summary: Array  # uint64 [row, word]: a bit per word of `members` that is not empty
    filled: Array  # int32: how many vertices each row has
    top: Array  # int64: no free (0) or tabu (1) vertex is above this row
    reach: int  # the largest possible |gain|


def allocate(size: int, reach: int) -> Buckets:
    rows, words = 4 * reach + 2, size // 64 + 1
    return Buckets(
        np.zeros(size, np.int32),
        np.zeros((rows, words), np.uint64),
        np.zeros((rows, words // 64 + 1), np.uint64),
        np.zeros(rows, np.int32),
        np.zeros(2, np.int64),
        reach,
    )


@step
def _insert(buckets: Buckets, vertex: Any, row: Any) -> None:
    word = u64(vertex) >> u64(6)
    buckets.row[u64(vertex)] = row
    buckets.members[u64(row), word] |= ONE << (u64(vertex) & u64(63))
    buckets.summary[u64(row), word >> u64(6)] |= ONE << (word & u64(63))
    buckets.filled[u64(row)] += 1
    buckets.top[u64(row & 1)] = max(buckets.top[u64(row & 1)], row)


@step
def _move(buckets: Buckets, vertex: Any, new_row: Any) -> None:
    row, word = u64(buckets.row[u64(vertex)]), u64(vertex) >> u64(6)
    left = buckets.members[row, word] ^ (ONE << (u64(vertex) & u64(63)))
    buckets.members[row, word] = left
    buckets.summary[row, word >> u64(6)] ^= u64(left == 0) << (word & u64(63))
    buckets.filled[row] -= 1
    _insert(buckets, vertex, new_row)


@step
def begin(buckets: Buckets, graph: Graph, side: Array) -> int:
    for vertex in range(len(side)):  # emptying only what the last search left is O(n)
        row = u64(buckets.row[vertex])
        buckets.members[row, vertex >> 6] = buckets.summary[row, vertex >> 12] = buckets.filled[row] = 0
    buckets.top[0], buckets.top[1] = 0, 1
    score = fill_gains(graph, side, buckets.row)
    for vertex in range(len(side)):
        _insert(buckets, vertex, 2 * (buckets.row[vertex] + buckets.reach))
    return score


@step
def _first_from(buckets: Buckets, row: Any, offset: Any) -> Any:
    """The first vertex of a non-empty row at or after `offset`, cyclically."""
    word = u64(offset) >> u64(6)
    bits = buckets.members[u64(row), word] >> (u64(offset) & u64(63))
    if bits:
        return offset + np.int64(trailing_zeros(bits))
    group = word >> u64(6)
    bits = buckets.summary[u64(row), group] & (~ONE << (word & u64(63)))
    while not bits:
        group = group + ONE if group + ONE < u64(buckets.summary.shape[1]) else u64(0)
        bits = buckets.summary[u64(row), group]
    word = (group << u64(6)) + trailing_zeros(bits)
    return np.int64((word << u64(6)) + trailing_zeros(buckets.members[u64(row), word]))


@step
def choose(buckets: Buckets, offset: int, aspiration: int) -> tuple[int, int]:
    free, tabu = buckets.top[0], buckets.top[1]
    while buckets.filled[u64(free)] == 0:
        free -= 2
    lowest = max(free, 2 * (aspiration + buckets.reach + 1))  # a tabu row below this cannot win
    while tabu > lowest and buckets.filled[u64(tabu)] == 0:
        tabu -= 2
    buckets.top[0], buckets.top[1] = free, tabu
    if tabu < lowest:
        return _first_from(buckets, free, offset), (free >> 1) - buckets.reach
    vertex = _first_from(buckets, tabu, offset)
    if tabu == free + 1:
        other = _first_from(buckets, free, offset)
        vertex = vertex if u64(vertex - offset) < u64(other - offset) else other  # the nearer, cyclically
    return vertex, (tabu >> 1) - buckets.reach


@step
def flip(buckets: Buckets, graph: Graph, side: Array, vertex: int, gain: int) -> None:
    _move(buckets, vertex, 2 * (buckets.reach - gain) + 1)
    own = side[u64(vertex)]
    for edge in range(graph.offsets[u64(vertex)], graph.offsets[u64(vertex + 1)]):
        neighbour = graph.neighbours[u64(edge)]
        change = graph.weights[u64(edge)] * (4 - 8 * np.int64(side[neighbour] ^ own))
        _move(buckets, neighbour, buckets.row[neighbour] + change)


@step
def release(buckets: Buckets, vertex: int) -> None:
    _move(buckets, vertex, buckets.row[u64(vertex)] - 1)
