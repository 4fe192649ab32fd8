"""The one problem that kernels solve: maximise the cut of a signed graph with a field on each vertex."""

import math
from typing import Any, NamedTuple

import numpy as np

from .jit import Array, kernel, step

# No vertex's sum of |weight| and |field| may exceed this, so gains and the keys made of them fit int32.
MAX_STRENGTH = 1 << 28
CACHE_LINE = 64


class Graph(NamedTuple):
    """Adjacency lists, each edge in both. A field is an edge to a reference that is pinned to side 0."""

    offsets: Array  # uint32, n + 1
    neighbours: Array  # uint32
    weights: Array  # int32
    field: Array  # int32, n

    @property
    def size(self) -> int:
        return len(self.field)

    @property
    def ends(self) -> int:
        """Twice the number of edges."""
        return len(self.neighbours)


NO_GRAPH = Graph(np.zeros(1, np.uint32), np.zeros(0, np.uint32), *np.zeros((2, 0), np.int32))


class MatrixGraph(NamedTuple):
    """A dense graph as its symmetric matrix. Fields are as in a `Graph`."""

    matrix: Array  # int8 or int32 [vertex, vertex], with its rows padded to a multiple of 32
    field: Array  # int32
    total: Array  # int64: the sum of each row
    ends: int  # twice the number of edges
    strength: int  # no row's sum of |weight| is larger

    @property
    def size(self) -> int:
        return len(self.field)


def aligned(shape: tuple[int, ...], dtype: Any) -> Array:
    """Return zeros that begin on a cache line, so that no vector lies across two."""
    count = math.prod(shape) * np.dtype(dtype).itemsize
    spare = np.zeros(count + CACHE_LINE, np.uint8)
    skipped = -spare.__array_interface__["data"][0] % CACHE_LINE
    return spare[skipped : skipped + count].view(dtype).reshape(shape)


class Edges(NamedTuple):
    """A graph as a list of edges. Each pair appears once, and there are no loops and no zero weights."""

    size: int
    tails: Array  # int32
    heads: Array  # int32
    weights: Array  # int64

    @staticmethod
    def with_room(size: int, count: int) -> "Edges":
        """Return an empty list for a kernel to fill. The part that it does not touch takes no memory."""
        return Edges(size, np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int64))

    def select(self, which: slice | Array) -> "Edges":
        return Edges(self.size, self.tails[which], self.heads[which], self.weights[which])


@step
def fill_gains(graph: Graph, side: Array, gain: Array) -> int:
    """Write what flipping each vertex would add to the score, and return the score."""
    twice_score = 0
    for vertex in range(len(side)):
        total, opposite = 0, 0
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            weight = graph.weights[np.uint64(edge)]
            total += weight
            opposite += weight * np.int64(side[graph.neighbours[np.uint64(edge)]] ^ side[vertex])
        own = np.int64(side[vertex])
        gain[vertex] = total - 2 * opposite + graph.field[vertex] * (1 - 2 * own)
        twice_score += opposite + 2 * own * graph.field[vertex]
    return twice_score // 2


score_and_gains = kernel(fill_gains.py_func)


def score(graph: Graph, side: Array) -> int:
    return int(score_and_gains(graph, side, np.empty(graph.size, np.int32)))


@kernel
def _fill_strengths(graph: Graph, strength: Array, squares: Array) -> None:
    for vertex in range(len(strength)):
        total, square = np.int64(0), np.int64(0)
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            weight = np.int64(graph.weights[np.uint64(edge)])
            total += abs(weight)
            square += weight * weight
        strength[vertex], squares[vertex] = total + abs(graph.field[vertex]), square


def strengths(graph: Graph) -> tuple[Array, Array]:
    """Per vertex: the sum of |weight| and |field|, which bounds its gain, and the root of sum weight^2."""
    strength, squares = np.empty(graph.size, np.int64), np.empty(graph.size, np.int64)
    _fill_strengths(graph, strength, squares)
    return strength, np.sqrt(squares)


@step
def find(parent: Array, vertex: int) -> int:
    """The root in a union-find forest, with path halving."""
    while parent[np.uint32(vertex)] != vertex:
        parent[np.uint32(vertex)] = parent[np.uint32(parent[np.uint32(vertex)])]
        vertex = parent[np.uint32(vertex)]
    return vertex
