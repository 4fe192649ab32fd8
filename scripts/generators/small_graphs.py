"""Small and thin graphs, such as exact methods and quantum devices are tried on."""

from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from gpu_ddts import Problem

Family = Callable[[int], Problem]  # it takes a seed


def half_dense(size: int, seed: int) -> Problem:
    return Problem.maxcut(nx.gnp_random_graph(size, 0.5, seed))


def cubic(size: int, seed: int) -> Problem:
    return Problem.maxcut(nx.random_regular_graph(3, size, seed))


def spin_glass(graph: nx.Graph, seed: int, has_fields: bool = True, is_real: bool = False) -> Problem:
    graph, random = nx.convert_node_labels_to_integers(graph, ordering="sorted"), np.random.default_rng(seed)
    draw: Callable[[int], Any] = random.standard_normal if is_real else partial(random.choice, [-1, 1])
    return Problem.ising(draw(len(graph)) * has_fields, dict(zip(graph.edges, draw(len(graph.edges)))))


def complete(size: int, seed: int, is_real: bool = False) -> Problem:
    return spin_glass(nx.complete_graph(size), seed, False, is_real)


def heavy_hex(size: int, width: int) -> nx.Graph:
    """As IBM lays it out: lines of qubits, joined through one more at every fourth. The first `size`."""
    graph = nx.Graph()
    for line in range(0, 2 * size // width, 2):
        nx.add_path(graph, [(line, column) for column in range(width)])
        for column in range(line % 4, width, 4):
            nx.add_path(graph, [(line + step, column) for step in range(3)])
    return graph.subgraph(sorted(graph)[:size])
