"""Exact removal of single vertices: those with a dominant edge, and those of degree 3.

An edge is dominant at a vertex if it weighs as much as the vertex's other edges together. Some optimum then
satisfies it, so the vertex can follow that neighbour. This covers degrees 1 and 2. The best contribution of
a vertex of degree 3 is a constant plus a term for each pair of its neighbours. Those terms are integers if
every cut has an even weight, which doubling gives and both rules preserve.
"""

from typing import NamedTuple

import numpy as np

from cpu_reference.support.jit import Array, compiled, step

from .edges import Edges, vertex_totals


class Elimination(NamedTuple):
    """How to get from a solution of the remainder back to one of the whole."""

    size: int
    kept: Array  # int32: the vertex of the whole for each vertex of the remainder
    log: Array  # int64 [step, 7]: a vertex, then three (neighbour, weight) pairs that decide its side


class _Net(NamedTuple):
    """A changing graph. Edge e has the ends 2e and 2e + 1, and is dead once its weight is 0."""

    end_vertex: Array
    next_end: Array  # the next end at the same vertex, or -1
    first_end: Array
    weight: Array
    table: Array  # open addressing, from a pair of vertices to its newest edge
    degree: Array
    strength: Array
    heaviest: Array  # at least the largest |weight| at each vertex
    pending: Array  # [0]: a stack of vertices to look at; [1]: a stack of those that had degree 3
    is_pending: Array
    counts: Array  # the heights of the two stacks, then the number of edges


@step
def _push(net: _Net, stack: int, vertex: int) -> None:
    if not net.is_pending[stack, vertex]:
        net.is_pending[stack, vertex], net.pending[stack, net.counts[stack]] = True, vertex
        net.counts[stack] += 1


@step
def _set_weight(net: _Net, edge: int, weight: int) -> None:
    old, net.weight[edge] = net.weight[edge], weight
    for end in range(2 * edge, 2 * edge + 2):
        vertex = net.end_vertex[end]
        net.degree[vertex] += np.int64(weight != 0) - np.int64(old != 0)
        net.strength[vertex] += abs(weight) - abs(old)
        net.heaviest[vertex] = max(net.heaviest[vertex], abs(weight))
        _push(net, 0, vertex)


@step
def _add(net: _Net, first: int, second: int, weight: int) -> None:
    if weight == 0:
        return
    low, high, mask = min(first, second), max(first, second), len(net.table) - 1
    slot = (((low * 0x9E3779B1 + high) * 0x2545F4914F6CDD1D) >> 32) & mask
    edge = net.table[slot]
    while edge >= 0 and (net.end_vertex[2 * edge] != low or net.end_vertex[2 * edge + 1] != high):
        slot = (slot + 1) & mask
        edge = net.table[slot]
    if edge < 0 or net.weight[edge] == 0:
        edge = net.table[slot] = net.counts[2]
        net.counts[2] += 1
        for end, vertex in ((2 * edge, low), (2 * edge + 1, high)):
            net.end_vertex[end], net.next_end[end], net.first_end[vertex] = vertex, net.first_end[vertex], end
    _set_weight(net, edge, net.weight[edge] + weight)


@step
def _heaviest_end(net: _Net, vertex: int) -> int:
    """Also renews the vertex's `heaviest`."""
    best, end, net.heaviest[vertex] = -1, net.first_end[vertex], 0
    while end >= 0:
        if abs(net.weight[end >> 1]) > net.heaviest[vertex]:
            best, net.heaviest[vertex] = end, abs(net.weight[end >> 1])
        end = net.next_end[end]
    return best


@step
def _follow_neighbour(net: _Net, vertex: int, dominant: int, record: Array) -> None:
    leader, pull = net.end_vertex[dominant ^ 1], net.weight[dominant >> 1]
    record[0], record[1], record[2] = vertex, leader, pull
    end = net.first_end[vertex]
    while end >= 0:
        weight = net.weight[end >> 1]
        if weight:
            _set_weight(net, end >> 1, 0)
            if end != dominant:
                _add(net, leader, net.end_vertex[end ^ 1], -weight * np.sign(pull))
        end = net.next_end[end]


@step
def _star_to_triangle(net: _Net, vertex: int, record: Array) -> None:
    record[0], at, end = vertex, 1, net.first_end[vertex]
    while end >= 0:
        weight = net.weight[end >> 1]
        if weight:
            record[at], record[at + 1] = net.end_vertex[end ^ 1], weight
            at += 2
            _set_weight(net, end >> 1, 0)
        end = net.next_end[end]
    total = record[2] + record[4] + record[6]
    for turn in range(3):
        a, b, c = 1 + 2 * turn, 1 + 2 * ((turn + 1) % 3), 1 + 2 * ((turn + 2) % 3)
        # The vertex's best contribution when only a, only b, only c or no neighbour stands apart.
        only_a, only_b = max(record[a + 1], total - record[a + 1]), max(record[b + 1], total - record[b + 1])
        only_c = max(record[c + 1], total - record[c + 1])
        _add(net, record[a], record[b], (only_a + only_b - only_c - max(total, 0)) // 2)


@compiled
def _run_rules(edges: Edges, net: _Net, log: Array) -> int:
    for edge in range(len(edges.weights)):
        _add(net, edges.tails[edge], edges.heads[edge], 2 * edges.weights[edge])
    steps = 0
    while net.counts[0] or net.counts[1]:
        stack = 0 if net.counts[0] else 1  # degree 3 goes last, since it adds edges
        net.counts[stack] -= 1
        vertex = net.pending[stack, net.counts[stack]]
        net.is_pending[stack, vertex] = False
        if net.degree[vertex] == 0 or net.counts[2] + net.degree[vertex] > len(net.weight):
            continue
        if 2 * net.heaviest[vertex] >= net.strength[vertex]:
            end = _heaviest_end(net, vertex)
            if 2 * net.heaviest[vertex] >= net.strength[vertex]:
                _follow_neighbour(net, vertex, end, log[steps])
                steps += 1
        if net.degree[vertex] == 3 and stack == 0:
            _push(net, 1, vertex)
        elif net.degree[vertex] == 3:
            _star_to_triangle(net, vertex, log[steps])
            steps += 1
    return steps


@compiled
def is_reducible(edges: Edges) -> bool:
    degree, strength, heaviest = vertex_totals(edges)
    found = False
    for vertex in range(edges.size):
        found |= degree[vertex] <= 3 or 2 * heaviest[vertex] >= strength[vertex]
    return found


@compiled
def eliminate(edges: Edges) -> tuple[Edges, Elimination]:
    """The remainder, with doubled weights, and the way back. Call again if it is still reducible."""
    size, room = edges.size, 2 * len(edges.weights) + 3 * edges.size
    slots = 4
    while slots <= room:
        slots *= 2
    net = _Net(
        np.empty(2 * room, np.int32),
        np.empty(2 * room, np.int32),
        np.full(size, -1, np.int32),
        np.zeros(room, np.int64),
        np.full(slots, -1, np.int32),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.empty((2, size), np.int64),
        np.zeros((2, size), np.int64),
        np.zeros(3, np.int64),
    )
    log = np.zeros((size, 7), np.int64)
    steps = _run_rules(edges, net, log)

    kept, number, count, live = np.empty(size, np.int32), np.empty(size, np.int32), 0, 0
    for vertex in range(size):
        kept[count], number[vertex] = vertex, count
        count += net.degree[vertex] > 0
    tails, heads = np.empty(net.counts[2], np.int32), np.empty(net.counts[2], np.int32)
    for edge in range(net.counts[2]):
        if net.weight[edge]:
            tails[live], heads[live] = number[net.end_vertex[2 * edge]], number[net.end_vertex[2 * edge + 1]]
            net.weight[live] = net.weight[edge]
            live += 1
    remainder = Edges(count, tails[:live], heads[:live], net.weight[:live])
    return remainder, Elimination(size, kept[:count], log[:steps])


@compiled
def restore(elimination: Elimination, remainder_side: Array) -> Array:
    side = np.zeros(elimination.size, np.uint8)
    for vertex in range(len(elimination.kept)):
        side[elimination.kept[vertex]] = remainder_side[vertex]
    for record in elimination.log[::-1]:
        gain = 0
        for at in range(1, 7, 2):
            gain += record[at + 1] * (1 - 2 * np.int64(side[record[at]]))
        side[record[0]] = gain > 0
    return side
