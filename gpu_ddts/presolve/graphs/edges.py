"""The cut of an edge list, the totals of its vertices, and the contraction of groups of its vertices."""

import numpy as np

from cpu_reference.support.graph import Edges, find
from cpu_reference.support.jit import Array, kernel
from ...core.polling import slices


@kernel
def cut_weight(edges: Edges, side: Array) -> int:
    total = 0
    for edge in range(len(edges.weights)):
        tail = np.uint32(edges.tails[edge])
        head = np.uint32(edges.heads[edge])
        total += edges.weights[edge] * np.int64(side[tail] ^ side[head])
    return total


@kernel
def _add_totals(edges: Edges, degree: Array, strength: Array, heaviest: Array) -> None:
    for edge in range(len(edges.weights)):
        weight = abs(edges.weights[edge])
        for vertex in (np.uint32(edges.tails[edge]), np.uint32(edges.heads[edge])):
            degree[vertex] += 1
            strength[vertex] += weight
            heaviest[vertex] = max(heaviest[vertex], weight)


def vertex_totals(edges: Edges) -> Array:
    """Return three rows by vertex: the degree, the sum of |weight| and the largest |weight|."""
    totals = np.zeros((3, edges.size), np.int64)
    for part in slices(len(edges.weights)):
        _add_totals(edges.select(part), *totals)
    return totals


@kernel
def _number_groups(edges: Edges, kind: Array, group: Array) -> int:
    for edge in range(len(edges.weights)):
        if kind[np.uint32(edges.tails[edge])] == kind[np.uint32(edges.heads[edge])]:
            first = find(group, edges.tails[edge])
            second = find(group, edges.heads[edge])
            group[np.uint32(max(first, second))] = min(first, second)
    count = 0
    for vertex in range(edges.size):  # a parent is below its child, so it already has its number
        is_root = group[vertex] == vertex
        group[vertex] = count if is_root else group[np.uint32(group[vertex])]
        count += is_root
    return count


def connected_groups(edges: Edges, kind: Array) -> tuple[Array, int]:
    """Number the connected sets of vertices of equal `kind`. Return the numbers and their count."""
    group = np.arange(edges.size, dtype=np.int32)
    return group, _number_groups(edges, kind, group)


@kernel
def _contract(edges: Edges, group: Array, base: Array, crossing: Array, scratch: Array, out: Edges) -> int:
    """Sort the edges between groups by their lower group, and add up each pair's. Return the count."""
    count, tails, heads, weights = out
    ends = scratch[0]
    sums = scratch[1]
    total = 0
    for edge in range(len(edges.weights)):
        crossing[total] = edge
        total += group[np.uint32(edges.tails[edge])] != group[np.uint32(edges.heads[edge])]
    for edge in crossing[:total]:
        ends[min(group[edges.tails[edge]], group[edges.heads[edge]]) + 1] += 1
    for low in range(count):
        ends[low + 1] += ends[low]
    for edge in crossing[:total]:
        tail = edges.tails[edge]
        head = edges.heads[edge]
        low = min(group[tail], group[head])
        heads[ends[low]] = max(group[tail], group[head])
        weights[ends[low]] = edges.weights[edge] * (1 - 2 * np.int64(base[tail] ^ base[head]))
        ends[low] += 1

    kept = 0
    begin = 0
    for low in range(count):
        for edge in range(begin, ends[low]):
            sums[heads[edge]] += weights[edge]
        for edge in range(begin, ends[low]):
            high = heads[edge]
            if sums[high]:
                tails[kept] = low
                heads[kept] = high
                weights[kept] = sums[high]
                sums[high] = 0
                kept += 1
        begin = ends[low]
    return kept


def contract(edges: Edges, group: Array, count: int, base: Array) -> Edges:
    """Return the problem of flipping whole groups of `base`. Its solution y stands for base ^ y[group]."""
    out = Edges.with_room(count, len(edges.weights))
    crossing = np.empty(len(edges.weights) + 1, np.uint32)
    kept = _contract(edges, group, base, crossing, np.zeros((2, count + 1), np.int64), out)
    return out.select(slice(kept))
