"""Exact removal of single vertices: those with a dominant edge, and those of degree 3.

An edge is dominant at a vertex if it weighs as much as the vertex's other edges together. Some optimum then
satisfies it, so the vertex can follow that neighbour. This covers degrees 1 and 2. The best contribution of
a vertex of degree 3 is a constant plus a term for each pair of its neighbours. Those terms are integers if
every cut has an even weight, which doubling gives and both rules preserve.
"""

from typing import NamedTuple

import numpy as np

from cpu_reference.support.graph import Edges
from cpu_reference.support.jit import Array, kernel, step
from cpu_reference.support.rng import draw
from ...core.polling import poll, slices

TURNS = 1 << 16  # vertices that are looked at between two polls


class Elimination(NamedTuple):
    """The record by which a solution of the remainder becomes one of the whole."""

    size: int
    kept: Array  # int32: the vertex of the whole for each vertex of the remainder
    log: Array  # int64 [step, 7]: a vertex, then three (neighbour, weight) pairs that decide its side


class _DynamicGraph(NamedTuple):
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
def _is_dominant(heaviest: int, strength: int, degree: int) -> bool:
    """Return whether the heaviest edge is dominant.

    A tie counts only where the log has room for all the neighbours, or some optima would be lost.
    """
    return 2 * heaviest + (degree <= 3) > strength


@step
def _push(graph: _DynamicGraph, stack: int, vertex: int) -> None:
    if not graph.is_pending[stack, vertex]:
        graph.is_pending[stack, vertex] = True
        graph.pending[stack, graph.counts[stack]] = vertex
        graph.counts[stack] += 1


@step
def _set_weight(graph: _DynamicGraph, edge: int, weight: int) -> None:
    old = graph.weight[edge]
    graph.weight[edge] = weight
    for end in range(2 * edge, 2 * edge + 2):
        vertex = np.int64(graph.end_vertex[end])
        graph.degree[vertex] += np.int64(weight != 0) - np.int64(old != 0)
        graph.strength[vertex] += abs(weight) - abs(old)
        graph.heaviest[vertex] = max(graph.heaviest[vertex], abs(weight))
        _push(graph, 0, vertex)


@step
def _add(graph: _DynamicGraph, first: int, second: int, weight: int) -> None:
    if weight == 0:
        return
    low = min(first, second)
    high = max(first, second)
    mask = len(graph.table) - 1
    slot = (((low * 0x9E3779B1 + high) * 0x2545F4914F6CDD1D) >> 32) & mask
    edge = graph.table[slot]
    while edge >= 0 and (graph.end_vertex[2 * edge] != low or graph.end_vertex[2 * edge + 1] != high):
        slot = (slot + 1) & mask
        edge = graph.table[slot]
    if edge < 0 or graph.weight[edge] == 0:
        edge = graph.table[slot] = graph.counts[2]
        graph.counts[2] += 1
        for end, vertex in ((2 * edge, low), (2 * edge + 1, high)):
            graph.end_vertex[end] = vertex
            graph.next_end[end] = graph.first_end[vertex]
            graph.first_end[vertex] = end
    _set_weight(graph, edge, graph.weight[edge] + weight)


@step
def _heaviest_end(graph: _DynamicGraph, vertex: int) -> int:
    """Return the end of the vertex's heaviest edge, and renew its `heaviest`."""
    best = -1
    end = graph.first_end[vertex]
    graph.heaviest[vertex] = 0
    while end >= 0:
        if abs(graph.weight[end >> 1]) > graph.heaviest[vertex]:
            best = end
            graph.heaviest[vertex] = abs(graph.weight[end >> 1])
        end = graph.next_end[end]
    return best


@step
def _follow_neighbour(graph: _DynamicGraph, vertex: int, dominant: int, record: Array) -> None:
    leader = np.int64(graph.end_vertex[dominant ^ 1])
    pull = graph.weight[dominant >> 1]
    record[0] = vertex
    record[1] = leader
    record[2] = pull
    end = graph.first_end[vertex]
    at = 3 if graph.degree[vertex] <= 3 else 7
    while end >= 0:
        weight = graph.weight[end >> 1]
        if weight:
            _set_weight(graph, end >> 1, 0)
            if end != dominant and at < 7:  # so that `restore` sees a tie
                record[at] = graph.end_vertex[end ^ 1]
                record[at + 1] = weight
                at += 2
            if end != dominant:
                _add(graph, leader, np.int64(graph.end_vertex[end ^ 1]), -weight if pull > 0 else weight)
        end = graph.next_end[end]


@step
def _star_to_triangle(graph: _DynamicGraph, vertex: int, record: Array) -> None:
    record[0] = vertex
    at = 1
    end = graph.first_end[vertex]
    while end >= 0:
        weight = graph.weight[end >> 1]
        if weight:
            record[at] = graph.end_vertex[end ^ 1]
            record[at + 1] = weight
            at += 2
            _set_weight(graph, end >> 1, 0)
        end = graph.next_end[end]
    total = record[2] + record[4] + record[6]
    for turn in range(3):
        a = 1 + 2 * turn
        b = 1 + 2 * ((turn + 1) % 3)
        c = 1 + 2 * ((turn + 2) % 3)
        # The vertex's best contribution when only a, only b, only c or no neighbour stands apart.
        only_a = max(record[a + 1], total - record[a + 1])
        only_b = max(record[b + 1], total - record[b + 1])
        only_c = max(record[c + 1], total - record[c + 1])
        _add(graph, record[a], record[b], (only_a + only_b - only_c - max(total, 0)) // 2)


@kernel
def _run_rules(edges: Edges, graph: _DynamicGraph, log: Array, turns: int, factor: int) -> int:
    """Add the edges times the factor, and then look at so many vertices at most. Return the steps logged."""
    for edge in range(len(edges.weights)):
        _add(graph, np.int64(edges.tails[edge]), np.int64(edges.heads[edge]), factor * edges.weights[edge])
    steps = 0
    while (graph.counts[0] or graph.counts[1]) and turns > 0:
        turns -= 1
        stack = 0 if graph.counts[0] else 1  # degree 3 goes last, since it adds edges
        graph.counts[stack] -= 1
        vertex = graph.pending[stack, graph.counts[stack]]
        graph.is_pending[stack, vertex] = False
        if graph.degree[vertex] == 0 or graph.counts[2] + graph.degree[vertex] > len(graph.weight):
            continue
        if _is_dominant(graph.heaviest[vertex], graph.strength[vertex], graph.degree[vertex]):
            end = _heaviest_end(graph, vertex)
            if _is_dominant(graph.heaviest[vertex], graph.strength[vertex], graph.degree[vertex]):
                _follow_neighbour(graph, vertex, end, log[steps])
                steps += 1
        if graph.degree[vertex] == 3 and stack == 0:
            _push(graph, 1, vertex)
        elif graph.degree[vertex] == 3:
            _star_to_triangle(graph, vertex, log[steps])
            steps += 1
    return steps


@kernel
def _fill_remainder(graph: _DynamicGraph, kept: Array, out: Edges) -> tuple[int, int]:
    number = graph.first_end
    count = 0
    live = 0
    for vertex in range(len(kept)):
        kept[count] = vertex
        number[vertex] = count
        count += graph.degree[vertex] > 0
    for edge in range(graph.counts[2]):
        out.tails[live] = number[graph.end_vertex[2 * edge]]
        out.heads[live] = number[graph.end_vertex[2 * edge + 1]]
        out.weights[live] = graph.weight[edge]
        live += graph.weight[edge] != 0
    return count, live


def _empty_graph(size: int, room: int) -> _DynamicGraph:
    """Return one with room for so many edges.

    Arrays are cut from a few buffers. Each that is filled lets go of Python's lock, which the threads of a
    recursion would then wait for.
    """
    links = np.full(size + (1 << max(room.bit_length(), 2)), -1, np.int32)
    zeros = np.zeros(room + 5 * size + 3, np.int64)
    by_vertex = zeros[room:-3].reshape(5, size)
    return _DynamicGraph(
        end_vertex=np.empty(2 * room, np.int32),
        next_end=np.empty(2 * room, np.int32),
        first_end=links[:size],
        weight=zeros[:room],
        table=links[size:],
        degree=by_vertex[0],
        strength=by_vertex[1],
        heaviest=by_vertex[2],
        pending=np.empty((2, size), np.int64),
        is_pending=by_vertex[3:],
        counts=zeros[-3:],
    )


def eliminate(edges: Edges, are_cuts_even: bool = False) -> tuple[Edges, Elimination]:
    """Return the remainder and the way back. Call again if it is still reducible.

    The remainder's weights are doubled, unless every cut is known to be even.
    """
    factor = 1 if are_cuts_even else 2
    size = edges.size
    graph = _empty_graph(size, 2 * len(edges.weights) + 3 * size)
    log = np.zeros((size, 7), np.int64)
    for part in slices(len(edges.weights)):
        _run_rules(edges.select(part), graph, log, 0, factor)
    steps = 0
    while graph.counts[0] or graph.counts[1]:
        steps += _run_rules(edges.select(slice(0)), graph, log[steps:], TURNS, factor)
        poll()
    kept = np.empty(size, np.int32)
    out = Edges.with_room(size, graph.counts[2])
    count, live = _fill_remainder(graph, kept, out)
    return out.select(slice(live))._replace(size=count), Elimination(size, kept[:count], log[:steps])


@kernel
def _restore(elimination: Elimination, remainder_side: Array, key: int, side: Array) -> None:
    for vertex in range(elimination.size):
        side[vertex] = draw(np.uint64(key), vertex) >> np.uint64(63) if key else 0
    for vertex in range(len(elimination.kept)):
        side[elimination.kept[vertex]] = remainder_side[vertex]
    for number in range(len(elimination.log) - 1, -1, -1):
        record = elimination.log[number]
        gain = 0
        for at in range(1, 7, 2):
            gain += record[at + 1] * (1 - 2 * np.int64(side[record[at]]))
        if gain:
            side[record[0]] = gain > 0


def restore(elimination: Elimination, remainder_side: Array, key: int) -> Array:
    """Return a solution of the whole. A vertex whose side does not matter gets 0, or with a key a coin."""
    side = np.empty(elimination.size, np.uint8)
    _restore(elimination, remainder_side, key, side)
    return side
