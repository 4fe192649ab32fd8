"""Move choice for dense graphs: one vector pass updates every key from a matrix row and finds the maxima."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.graph import Graph, MatrixGraph, aligned
from ..support.jit import Array, kernel, step
from ..support.vector import (
    convert,
    load,
    maximum,
    prefetch,
    reduce_max,
    reinterpret,
    splat,
    store,
)
from .keys import BIAS, TABU, winning_keys
from .tiles import first_match, padded

WIDTH = 16  # lanes a pass handles at once; more would spill AVX2's registers
AHEAD = 1024  # matrix entries fetched ahead of a pass, since rows come from far caches


class Dense(NamedTuple):
    """The gains of one search on a dense graph."""

    matrix: Array  # int8 or int32 [n, padded n], shared by all threads
    total: Array  # int64: the sum of each row and its field
    key: Array  # int32, padded
    mask: Array  # int8, padded: -1 on side 1
    top: Array  # int64: the signed and the unsigned maximum of the keys, and whether they are current


@kernel
def _fill_matrix(graph: Graph, matrix: Array, total: Array) -> int:
    """Return the largest sum of |weight| in a row."""
    strongest = 0
    for vertex in range(len(matrix)):
        strength = 0
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            weight = graph.weights[u64(edge)]
            matrix[vertex, graph.neighbours[u64(edge)]] = weight
            total[vertex] += weight
            strength += abs(weight)
        strongest = max(strongest, strength)
    return strongest


def matrix_type(graph: Graph | MatrixGraph) -> np.dtype[Any]:
    if isinstance(graph, MatrixGraph):
        return graph.matrix.dtype
    narrow = max(graph.weights.max(initial=0), -graph.weights.min(initial=0)) <= 127
    return np.dtype(np.int8 if narrow else np.int32)


def as_matrix(graph: Graph | MatrixGraph) -> MatrixGraph:
    if isinstance(graph, MatrixGraph):
        return graph
    matrix = aligned((graph.size, padded(graph.size)), matrix_type(graph))
    total = np.zeros(graph.size, np.int64)
    strength = _fill_matrix(graph, matrix, total)
    return MatrixGraph(matrix, graph.field, total, graph.ends, strength)


def allocate(graph: MatrixGraph) -> Dense:
    width = graph.matrix.shape[1]
    keys = aligned((width,), np.int32)
    return Dense(
        graph.matrix, graph.total + graph.field, keys, np.zeros(width, np.int8), np.zeros(3, np.int64)
    )


@step
def _add_row(dense: Dense, vertex: int) -> None:
    row = dense.matrix[vertex]
    for at in range(0, len(dense.key), WIDTH):
        prefetch(row, at + AHEAD)
        store(dense.key, at, load(dense.key, at, WIDTH) + convert(load(row, at, WIDTH), np.int32))


@step
def begin(dense: Dense, graph: Graph, side: Array) -> int:
    """The keys first add up the rows of side 1, which gives each vertex its weight towards that side."""
    for vertex in range(len(side)):
        dense.mask[vertex] = -np.int8(side[vertex])
        dense.key[vertex] = 0
    for vertex in range(len(side)):
        if side[vertex]:
            _add_row(dense, vertex)
    score = 0
    for vertex in range(len(side)):
        is_on_one = np.int64(side[vertex])
        on_one = np.int64(dense.key[vertex])
        dense.key[vertex] = BIAS + (dense.total[vertex] - 2 * on_one) * (1 - 2 * is_on_one)
        score += is_on_one * (dense.total[vertex] - on_one)
    dense.top[2] = False
    return score


@step
def _record_maxima(dense: Dense, free: Any, tabu: Any) -> None:
    dense.top[0], dense.top[1], dense.top[2] = reduce_max(free), reduce_max(tabu), True


@step
def choose(dense: Dense, offset: int, aspiration: int) -> tuple[int, int]:
    if not dense.top[2]:
        free, tabu = splat(np.int32(0), WIDTH), splat(np.uint32(0), WIDTH)
        for at in range(0, len(dense.key), WIDTH):
            keys = load(dense.key, at, WIDTH)
            free, tabu = maximum(free, keys), maximum(tabu, reinterpret(keys, np.uint32))
        _record_maxima(dense, free, tabu)
    key, other_key, gain = winning_keys(dense.top[0], dense.top[1], aspiration)
    return first_match(dense.key, dense.key, offset, key, other_key), gain


@step
def flip(dense: Dense, graph: Graph, side: Array, vertex: int, gain: int) -> None:
    for at in range(0, min(AHEAD, len(dense.key)), 64):
        prefetch(dense.matrix[u64(vertex)], at)
    dense.key[u64(vertex)] = BIAS - gain + TABU
    dense.mask[u64(vertex)] = ~dense.mask[u64(vertex)]
    row, own = dense.matrix[u64(vertex)], splat(dense.mask[u64(vertex)], WIDTH)
    free, tabu = splat(np.int32(0), WIDTH), splat(np.uint32(0), WIDTH)
    for at in range(0, len(dense.key), WIDTH):
        prefetch(row, at + AHEAD)
        opposite = convert(load(dense.mask, at, WIDTH) ^ own, row.dtype.type)
        change = convert((load(row, at, WIDTH) ^ opposite) - opposite, np.int32)
        keys = load(dense.key, at, WIDTH) + change + change
        store(dense.key, at, keys)
        free, tabu = maximum(free, keys), maximum(tabu, reinterpret(keys, np.uint32))
    _record_maxima(dense, free, tabu)


@step
def release(dense: Dense, vertex: int) -> None:
    """Only valid before a flip, which renews the maxima."""
    dense.key[u64(vertex)] -= TABU
