"""Single flips on a graph's unrounded weights, which mend what the rounding of byte lanes has cost."""

import numpy as np

from cpu_reference.support.graph import Edges
from cpu_reference.support.jit import Array, kernel

MAX_PASSES = 8  # two or three are usual


@kernel
def _polish(edges: Edges, side: Array, gain: Array) -> int:
    """Each pass flips all vertices that gain, except the lesser of two neighbours."""
    reference = edges.size - 1
    passes = 0
    while True:
        score = 0
        for vertex in range(edges.size):
            gain[vertex] = 0
        for edge in range(len(edges.weights)):
            tail = np.uint32(edges.tails[edge])
            head = np.uint32(edges.heads[edge])
            weight = edges.weights[edge]
            cut = weight * np.int64(side[tail] ^ side[head])
            score += cut
            gain[tail] += weight - 2 * cut
            gain[head] += weight - 2 * cut
        gain[reference] = 0
        gaining = 0
        for vertex in range(reference):
            gaining += gain[vertex] > 0
        if gaining == 0 or passes == MAX_PASSES:
            return score
        for edge in range(len(edges.weights)):
            tail = np.uint32(edges.tails[edge])
            head = np.uint32(edges.heads[edge])
            if gain[tail] > 0 and gain[head] > 0:
                gain[tail if gain[tail] < gain[head] else head] = 0
        for vertex in range(reference):
            side[vertex] ^= gain[vertex] > 0
        passes += 1


def polish(edges: Edges, side: Array) -> int:
    """Improve `side` in place, and return its score. The last vertex is the reference, and stays."""
    return int(_polish(edges, side, np.empty(edges.size, np.int64)))
