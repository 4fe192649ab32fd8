"""The contraction of blocks that are small or have no frustration."""

from typing import NamedTuple

import numpy as np

from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...presolve.graphs.edges import connected_groups
from ...presolve.graphs.enumerator import all_cuts, sides_of
from .encoding import summed

EXACT_SIZE, EXACT_BUDGET = 20, 1 << 23


class Contraction(NamedTuple):
    group: Array
    base: Array

    def lift(self, side: Array) -> Array:
        return self.base ^ side[self.group]


class _Forest:
    """Depth first, and each vertex's last edge first."""

    def __init__(self, edges: Edges) -> None:
        unseen: list[list[tuple[int, int]]] = [[] for _ in range(edges.size)]
        for edge, (tail, head) in enumerate(zip(edges.tails.tolist(), edges.heads.tolist())):
            unseen[tail].append((head, edge))
            unseen[head].append((tail, edge))
        self.time: dict[int, int] = {}  # of discovery
        self.low = [0] * edges.size
        self.tree: list[tuple[int, int, int]] = []  # a vertex, its parent and their edge
        for root in range(edges.size):
            path = [] if root in self.time else [root]
            while path:
                vertex = path[-1]
                if vertex not in self.time:
                    self.time[vertex] = self.low[vertex] = len(self.time)
                if not unseen[vertex]:
                    path.pop()
                    for parent in path[-1:]:
                        self.low[parent] = min(self.low[parent], self.low[vertex])
                    continue
                other, edge = unseen[vertex].pop()
                if other in self.time:
                    self.low[vertex] = min(self.low[vertex], self.time[other])
                else:
                    self.tree.append((other, vertex, edge))
                    path.append(other)

    def sides(self, is_cut: Array) -> Array:
        side = np.zeros(len(self.low), np.uint8)
        for vertex, parent, edge in self.tree:
            side[vertex] = side[parent] ^ is_cut[edge]
        return side


def _is_cut_at_best(block: Edges) -> Array:
    """At the first optimum in Gray code order."""
    vertices, ends = np.unique([block.tails, block.heads], return_inverse=True)
    tails, heads = ends.reshape(2, -1)
    cuts = all_cuts(Edges(len(vertices), tails, heads, block.weights), len(vertices) - 1)
    codes = np.arange(len(cuts)) ^ np.arange(len(cuts)) >> 1
    side = sides_of(codes[cuts[codes].argmax()], len(vertices))
    return side[tails] != side[heads]


def contract_easy_blocks(edges: Edges) -> tuple[Edges, Contraction]:
    forest, (size, tails, heads, weights) = _Forest(edges), edges
    time, alike = np.array([forest.time[vertex] for vertex in range(size)]), np.zeros(size, np.uint64)
    child, parent, up = np.array(forest.tree, np.int32).T
    links = Edges(size, child, parent, weights[up]).select(np.take(forest.low, child) < time[parent])
    block = connected_groups(links, alike)[0][np.where(time[tails] > time[heads], tails, heads)]
    is_cut, budget = weights > 0, EXACT_BUDGET
    side, sizes = forest.sides(is_cut), np.bincount(block[up], minlength=size) + 1
    unsolved = np.bincount(block[(side[tails] != side[heads]) != is_cut], minlength=size) > 0
    for small in np.flatnonzero(unsolved & (sizes <= EXACT_SIZE)):
        cost = max((1 << int(sizes[small] - 1)) - 1024, 0)
        if cost <= budget:
            is_cut[block == small] = _is_cut_at_best(edges.select(block == small))
            unsolved[small], budget = False, budget - cost
    group, count = connected_groups(edges.select(~unsolved[block]), alike)
    base = forest.sides(is_cut)
    low, high = np.sort([group[tails], group[heads]], axis=0)
    signed = np.where(base[tails] != base[heads], -weights, weights) * (low != high)
    order = np.argsort(low, kind="stable")
    return summed(count, low[order], high[order], signed[order]), Contraction(group, base)
