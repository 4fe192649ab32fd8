"""Cheap signs that a problem needs more than the ordinary search."""

import numpy as np

from cpu_reference.support.graph import Edges
from cpu_reference.support.jit import Array, compiled
from ..graphs.adjacency import Pinned

CONSISTENT_SHARE = 0.8
COARSE = 1 << 12  # a rounded weight below this has lost too much of itself


@compiled
def _heaviest_pairs_rows(edges: Edges, size: int) -> tuple[int, Array]:
    """Return the heaviest coupling, and all the couplings of its two variables."""
    heaviest = 0
    largest = 0
    for edge in range(len(edges.weights)):
        if abs(edges.weights[edge]) > largest and edges.heads[edge] < size:
            heaviest = edge
            largest = abs(edges.weights[edge])
    rows = np.zeros((2, size + 1))
    ends = (edges.tails[heaviest], edges.heads[heaviest])
    for edge in range(len(edges.weights)):
        for which in range(2):
            if edges.tails[edge] == ends[which] or edges.heads[edge] == ends[which]:
                rows[which, edges.tails[edge] + edges.heads[edge] - ends[which]] = edges.weights[edge]
    return edges.weights[heaviest], rows


def hides_rows(edges: Edges, size: int) -> bool:
    """Return whether the graph looks like squared rows.

    In a squared row, the couplings of every triangle multiply to a positive number.
    """
    coupling, rows = _heaviest_pairs_rows(edges, size)
    return look_squared(coupling, rows[:, :size])


def look_squared(coupling: float, rows: Array) -> bool:
    """Judge by one coupling, and by the two rows of doubles that have all the couplings of its variables."""
    evidence = np.abs(rows).min(axis=0) ** 2
    is_consistent = coupling * rows[0] * rows[1] > 0
    return bool(evidence @ is_consistent > CONSISTENT_SHARE * evidence.sum())


def needs_64_bits(pinned: Pinned, exact: bool) -> bool:
    """Return whether rounding to 32 bits could hide the objective.

    Whole numbers may hide a small objective in their last digits. Of real ones, only the range tells.
    """
    weights = pinned.graph.weights
    return not pinned.exact and (exact or 4 * int(np.count_nonzero(np.abs(weights) < COARSE)) > len(weights))
