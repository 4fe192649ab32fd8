"""One-flip tabu search with aspiration (Glover, Lü and Hao 2010), by a scan of all vertices."""

from typing import Any

import numpy as np

from ..support.graph import Graph, fill_gains
from ..support.jit import Array, compiled
from ..support.rng import draw, high_below, low_below
from ..support.rules import MAX_FLIP_COUNT


@compiled
def tabu_search(graph: Graph, rule: Any, best: Array, flip_frequency: Array) -> tuple[int, int]:
    """Search from `best` and leave the best solution in it. Return its score and the number of moves."""
    size = len(best)
    side, gain, expiry = best.copy(), np.zeros(size, np.int64), np.zeros(size, np.int64)
    flip_frequency[:] = 0
    score = best_score = fill_gains(graph, side, gain)
    moves = best_at = 0
    while moves < rule.move_limit and moves - best_at < rule.patience:
        bits = draw(rule.key, moves)
        offset, chosen = low_below(bits, size), -1
        for distance in range(size):
            vertex = offset + distance if offset + distance < size else offset + distance - size
            admissible = expiry[vertex] <= moves or score + gain[vertex] > best_score
            if admissible and (chosen < 0 or gain[vertex] > gain[chosen]):
                chosen = vertex

        score += gain[chosen]
        side[chosen] ^= 1
        gain[chosen] = -gain[chosen]
        for edge in range(graph.offsets[chosen], graph.offsets[chosen + 1]):
            neighbour = graph.neighbours[edge]
            gain[neighbour] += graph.weights[edge] * (2 if side[neighbour] == side[chosen] else -2)

        moves += 1
        expiry[chosen] = moves + rule.tenure_base + 1 + high_below(bits, rule.tenure_span)
        flip_frequency[chosen] = min(flip_frequency[chosen] + 1, MAX_FLIP_COUNT)
        if score > best_score:
            best_score, best_at = score, moves
            for vertex in range(size):
                best[vertex] = side[vertex]
    return best_score, moves
