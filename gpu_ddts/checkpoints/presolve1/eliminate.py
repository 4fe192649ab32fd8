"""The removal of vertices that have a dominant edge, or degree 3."""

from typing import NamedTuple

import numpy as np

from cpu_reference.support.graph import Edges
from ..._terms import Array

Star = list[tuple[int, int]]  # a neighbour and a weight for each edge


class Elimination(NamedTuple):
    size: int
    kept: Array
    log: list[tuple[int, Star]]  # each removed vertex, and the edges that decide its side

    def lift(self, remainder_side: Array) -> Array:
        whole = np.zeros(self.size, np.uint8)
        whole[self.kept] = remainder_side
        side = whole.tolist()
        for vertex, star in reversed(self.log):
            side[vertex] = sum(-weight if side[other] else weight for other, weight in star) > 0
        return np.array(side, np.uint8)


class _Graph:
    """Dicts keep edges in the order of their making, and stacks hold the vertices to look at."""

    def __init__(self, size: int) -> None:
        self.weights: dict[tuple[int, int], int] = {}
        self.around: list[dict[int, int]] = [{} for _ in range(size)]
        self.strength, self.heaviest = [0] * size, [0] * size  # the second is an upper bound
        self.changed: dict[int, None] = {}
        self.made = 0

    def add(self, first: int, second: int, change: int) -> None:
        if not change:
            return
        pair = min(first, second), max(first, second)
        old = self.weights.get(pair, 0)
        self.weights[pair] = new = old + change
        self.made += not old
        for vertex, other in (pair, pair[::-1]):
            self.around[vertex][other], self.changed[vertex] = new, None
            self.strength[vertex] += abs(new) - abs(old)
            self.heaviest[vertex] = max(self.heaviest[vertex], abs(new))
        if not new:
            del self.weights[pair], self.around[first][second], self.around[second][first]

    def star(self, vertex: int) -> Star:
        return list(reversed(self.around[vertex].items()))

    def follow_neighbour(self, vertex: int) -> Star:
        """The dominant edge, or nothing."""
        if 2 * self.heaviest[vertex] < self.strength[vertex]:
            return []
        leader, pull = max(self.star(vertex), key=lambda edge: abs(edge[1]))
        self.heaviest[vertex] = abs(pull)
        if 2 * abs(pull) < self.strength[vertex]:
            return []
        for other, weight in self.star(vertex):
            self.add(vertex, other, -weight)
            if other != leader:
                self.add(leader, other, -weight if pull > 0 else weight)
        return [(leader, pull)]

    def star_to_triangle(self, vertex: int) -> Star:
        star = self.star(vertex)
        for other, weight in star:
            self.add(vertex, other, -weight)
        total = sum(weight for _, weight in star)
        apart = [max(weight, total - weight) for _, weight in star]
        for a, b, c in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
            self.add(star[a][0], star[b][0], (apart[a] + apart[b] - apart[c] - max(total, 0)) // 2)
        return star


def eliminate(edges: Edges) -> tuple[Edges, Elimination]:
    graph, room, log = _Graph(edges.size), 2 * len(edges.weights) + 3 * edges.size, []
    for tail, head, weight in zip(edges.tails.tolist(), edges.heads.tolist(), edges.weights.tolist()):
        graph.add(tail, head, 2 * weight)
    of_degree_3: dict[int, None] = {}
    while stack := graph.changed or of_degree_3:
        vertex, _ = stack.popitem()
        degree = len(graph.around[vertex])
        if degree == 0 or graph.made + degree > room:
            continue
        if star := graph.follow_neighbour(vertex):
            log.append((vertex, star))
        elif degree == 3 and stack is graph.changed:
            of_degree_3[vertex] = None
        elif degree == 3:
            log.append((vertex, graph.star_to_triangle(vertex)))
    kept, ends = np.unique(np.array(list(graph.weights), np.int32), return_inverse=True)
    tails, heads = ends.reshape(-1, 2).T.astype(np.int32, order="C")
    weights = np.array(list(graph.weights.values()), np.int64)
    return Edges(len(kept), tails, heads, weights), Elimination(edges.size, kept, log)
