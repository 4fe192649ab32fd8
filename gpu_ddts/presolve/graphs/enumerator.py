"""Every solution of a small problem, without compiled code. Variable v is bit v of a solution's number."""

import numpy as np

from cpu_reference.support.graph import Edges
from cpu_reference.support.rng import draw
from ..._terms import Array


def sides_of(numbers: Array, size: int) -> Array:
    return (numbers[..., None] >> np.arange(size) & 1).astype(np.uint8)


def all_values(linear: Array, couplings: Array) -> Array:
    """Return linear . x plus couplings[i, j] x_i x_j for each i < j, for every solution in order.

    Each variable in turn doubles the table, so a value costs a few additions however many couplings there
    are.
    """
    size = len(linear)
    values = np.zeros(1 << size, linear.dtype)
    gains = linear[:, None]
    for variable in range(size):  # `gains` is [this variable or a later one, solution so far]
        known = 1 << variable
        later = gains[1:]
        values[known : 2 * known] = values[:known] + gains[0]
        gains = np.concatenate([later, later + couplings[variable, variable + 1 : size, None]], axis=1)
    return values


def all_cuts(edges: Edges, free: int) -> Array:
    """Return every cut in which only the first `free` vertices are free, and any others are on side 0."""
    weights = np.zeros((edges.size, edges.size), np.int64)
    weights[edges.tails, edges.heads] = weights[edges.heads, edges.tails] = edges.weights
    return all_values(weights[:free].sum(axis=1), -2 * weights)


def one_of(optima: Array, key: int) -> Array:
    """Return one of these solutions' numbers. The key breaks the tie."""
    return optima[draw.py_func(key, optima).argmax() if len(optima) > 1 else 0]


def best_cut(edges: Edges, key: int) -> Array:
    """Return an optimum, with the last vertex on side 0."""
    if edges.size < 2:  # as most remainders in recombination are
        return np.zeros(edges.size, np.uint8)
    cuts = all_cuts(edges, edges.size - 1)
    return sides_of(one_of(np.flatnonzero(cuts == cuts.max()), key), edges.size)
