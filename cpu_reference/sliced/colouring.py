"""A colouring of a graph. A sweep takes a colour at a time, so a GPU can update all its vertices at once."""

import numpy as np

from ..support.graph import Graph
from ..support.jit import Array, kernel


@kernel
def _colour(graph: Graph, order: Array, colour: Array, seen_by: Array) -> None:
    """Greedily. On the way in, each colour is n and each `seen_by` -1."""
    for vertex in order:
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            seen_by[colour[graph.neighbours[edge]]] = vertex
        colour[vertex] = 0
        while seen_by[colour[vertex]] == vertex:
            colour[vertex] += 1


def colours_of(graph: Graph) -> Array:
    """No two vertices of one colour are adjacent."""
    colour, by_degree = np.full(graph.size, graph.size), -np.diff(graph.offsets).astype(np.int64)
    _colour(graph, np.argsort(by_degree, kind="stable"), colour, np.full(graph.size + 1, -1))
    return colour
