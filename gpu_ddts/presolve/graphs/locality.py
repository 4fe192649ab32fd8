"""Whether a graph consists of clusters, as one in a plane or with communities does."""

import numpy as np

from cpu_reference.support.graph import Graph, MatrixGraph
from ..._terms import Array

SAMPLE = 16  # vertices
CLUSTERED = 3.0  # times the overlap of any two rows. Random graphs have 1, and those with hubs up to 2


def _magnitudes(graph: Graph | MatrixGraph, vertex: int) -> Array:
    if isinstance(graph, MatrixGraph):
        return np.abs(graph.matrix[vertex, : graph.size], dtype=np.float64)
    edges = slice(graph.offsets[vertex], graph.offsets[vertex + 1])
    return np.bincount(graph.neighbours[edges], np.abs(graph.weights[edges]), graph.size)


def is_clustered(graph: Graph | MatrixGraph) -> bool:
    """Say whether a vertex's row has far more in common with its heaviest neighbour's than with any other."""
    vertices = np.random.PCG64(0).random_raw(SAMPLE) % graph.size
    rows = np.array([_magnitudes(graph, vertex) for vertex in vertices.tolist()])
    neighbours = np.array([_magnitudes(graph, vertex) for vertex in rows.argmax(axis=1).tolist()])
    with_neighbour = (rows * neighbours).sum()
    with_any = (rows.sum(axis=0) * neighbours.sum(axis=0)).sum() - with_neighbour
    return bool(with_neighbour > CLUSTERED * with_any / (SAMPLE - 1))
