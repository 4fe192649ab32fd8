"""Every cut of a small graph, without compiled code. A solution's number has vertex v's side as its bit v."""

import numpy as np

from cpu_reference.support.jit import Array
from cpu_reference.support.rng import draw

from ..graphs.edges import Edges


def sides_of(numbers: Array, size: int) -> Array:
    return (numbers[..., None] >> np.arange(size) & 1).astype(np.uint8)


def all_cuts(edges: Edges, free: int) -> Array:
    """By number, with only the first `free` vertices free and any others on side 0. Each vertex in turn
    doubles the table, so a cut costs a few additions whatever the number of edges."""
    weights = np.zeros((max(edges.size, free),) * 2, np.int64)
    weights[edges.tails, edges.heads] = weights[edges.heads, edges.tails] = edges.weights
    cuts = np.zeros(1 << free, np.int64)
    gains, twice = weights[:free].sum(axis=1, keepdims=True), 2 * weights[:, :, None]
    for vertex in range(free):  # `gains` is [this vertex or a later one, solution so far]
        known = 1 << vertex
        cuts[known : 2 * known] = cuts[:known] + gains[0]
        gains = np.concatenate([gains[1:], gains[1:] - twice[vertex, vertex + 1 : free]], axis=1)
    return cuts


def best_of(cuts: Array, key: int) -> Array:
    """The number of an optimum. The key breaks ties."""
    optima = np.flatnonzero(cuts == cuts.max())
    return optima[draw.py_func(key, optima).argmax() if len(optima) > 1 else 0]


def best_cut(edges: Edges, key: int) -> Array:
    """An optimum, with the last vertex on side 0."""
    return sides_of(best_of(all_cuts(edges, max(edges.size - 1, 0)), key), edges.size)
