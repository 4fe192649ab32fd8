"""Move choice for dense graphs: one vector pass updates every key from a matrix row and finds the maxima."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.graph import Graph
from ..support.jit import Array, kernel, step
from ..support.vector import (
    convert,
    load,
    maximum,
    prefetch,
    reduce_add,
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
    matrix: Array  # int8 or int32 [n, padded n], shared by all threads
    total: Array  # int64: the sum of each row
    key: Array  # int32, padded
    mask: Array  # int8, padded: -1 on side 1
    top: Array  # int64: the signed and the unsigned maximum of the keys, and whether they are current


@kernel
def _fill_matrix(graph: Graph, matrix: Array) -> None:
    for vertex in range(len(matrix)):
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            matrix[vertex, graph.neighbours[u64(edge)]] = graph.weights[u64(edge)]


def matrix_type(graph: Graph) -> np.dtype[Any]:
    narrow = max(graph.weights.max(initial=0), -graph.weights.min(initial=0)) <= 127
    return np.dtype(np.int8 if narrow else np.int32)


def weight_matrix(graph: Graph) -> Array:
    matrix = np.zeros((graph.size, padded(graph.size)), matrix_type(graph))
    _fill_matrix(graph, matrix)
    return matrix


def allocate(matrix: Array) -> Dense:
    width = matrix.shape[1]
    return Dense(
        matrix,
        matrix.sum(axis=1, dtype=np.int64),
        np.zeros(width, np.int32),
        np.zeros(width, np.int8),
        np.zeros(3, np.int64),
    )


@step
def begin(dense: Dense, graph: Graph, side: Array) -> int:
    for vertex in range(len(side)):
        dense.mask[vertex] = -np.int8(side[vertex])
    score = 0
    for vertex in range(len(side)):
        row, own = dense.matrix[vertex], np.int64(side[vertex])
        sums = splat(np.int32(0), WIDTH)
        for at in range(0, len(dense.key), WIDTH):
            prefetch(row, at + AHEAD)
            is_on_one = convert(load(dense.mask, at, WIDTH), row.dtype.type)
            sums = sums + convert(load(row, at, WIDTH) & is_on_one, np.int32)
        on_one, total = np.int64(reduce_add(sums)), dense.total[vertex] + graph.field[vertex]
        dense.key[vertex] = BIAS + (total - 2 * on_one) * (1 - 2 * own)
        score += own * (total - on_one)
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
    for at in range(0, AHEAD, 64):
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
