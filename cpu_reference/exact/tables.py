"""Variable elimination. Vertices are numbered by their turns, and the last is pinned to side 0.

A vertex's table has, for each way to place its scope, the best cut of the edges that it and the tables of its
children have taken in. Its parent is the first of its scope to go, and is the highest bit of the index.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rng import draw
from ..support.vector import is_raised, popcount
from .ordering import Order

LOW_BITS = 8  # a table is filled in blocks that differ in these alone
BLOCK = 1 << LOW_BITS


class Buckets(NamedTuple):
    """A row for each vertex but the pinned one, in int64."""

    scopes: Array  # falling
    weights: Array  # of the edge to each vertex of the scope
    totals: Array  # of those and of the edge to the pinned vertex
    widths: Array
    offsets: Array  # of the tables
    children: Array  # each vertex's first child, its next sibling, and the bits of its parent's scope it has
    turns: Array  # of all the graph's vertices


@step
def _link_to_parent(buckets: Buckets, vertex: int) -> None:
    scope, width, mask, at = buckets.scopes[vertex], buckets.widths[vertex], 0, 0
    if width:
        parent = scope[width - 1]
        for own in range(width - 1):
            while buckets.scopes[parent, at] != scope[own]:
                at += 1
            mask |= 1 << at
        buckets.children[vertex, 1], buckets.children[vertex, 2] = buckets.children[parent, 0], mask
        buckets.children[parent, 0] = vertex


@kernel
def _fill_buckets(edges: Any, vertices: Array, neighbours: Array, buckets: Buckets) -> None:
    last, entries = edges.size - 1, 0
    for turn in range(edges.size):
        buckets.turns[vertices[turn]] = turn
    for turn in range(last):
        scope, width = buckets.scopes[turn], 0
        while width < neighbours.shape[1] and neighbours[turn, width] >= 0:
            other, at = buckets.turns[neighbours[turn, width]], width
            while at and scope[at - 1] < other:
                scope[at], at = scope[at - 1], at - 1
            scope[at], width = other, width + 1
        buckets.widths[turn], buckets.offsets[turn] = width, entries
        entries += 1 << width
    for turn in range(last):
        _link_to_parent(buckets, turn)
    for edge in range(len(edges.weights)):
        tail, head = buckets.turns[edges.tails[edge]], buckets.turns[edges.heads[edge]]
        first = min(tail, head)
        buckets.totals[first] += edges.weights[edge]
        for at in range(buckets.widths[first]):
            if buckets.scopes[first, at] == max(tail, head):
                buckets.weights[first, at] = edges.weights[edge]


def buckets_of(edges: Any, order: Order) -> Buckets:
    rows, columns = np.zeros((2, *order.scopes.shape), np.int64), np.zeros((3, edges.size - 1), np.int64)
    (scopes, weights), (totals, widths, offsets) = rows, columns
    children, turns = np.full((edges.size - 1, 3), -1), np.empty(edges.size, np.int64)
    buckets = Buckets(scopes, weights, totals, widths, offsets, children, turns)
    _fill_buckets(edges, order.vertices, order.scopes, buckets)
    return buckets


def packed_bits() -> Array:
    """[mask, number]: those bits of the number that the mask has, moved together."""
    masks, numbers = np.ogrid[:BLOCK, :BLOCK]
    places = (np.bitwise_count(masks & (1 << bit) - 1) for bit in range(LOW_BITS))
    return np.sum([((masks & numbers) >> bit & 1) << at for bit, at in enumerate(places)], 0).astype(np.uint8)


@step
def _packed(number: int, mask: int) -> int:
    packed = place = 0
    while mask:
        packed |= (number & mask & -mask != 0) << place
        mask, place = mask & mask - 1, place + 1
    return packed


@step
def _weight_to(buckets: Buckets, vertex: int, index: int) -> int:
    """Of the edges to those of the scope that the index puts on side 1."""
    total = 0
    for at in range(buckets.widths[vertex]):
        total += buckets.weights[vertex, at] * (index >> at & 1)
    return total


@step
def _add_child(source: Array, packing: Array, is_whole: bool, target: Array, count: int) -> None:
    if is_whole:
        for at in range(count):
            target[at] += source[at]
    else:
        for at in range(count):
            target[at] += source[packing[at]]


@kernel
def fill_tables(buckets: Buckets, packing: Array, scratch: Array, tables: Array, stop: Array) -> bool:
    """Whether it came to the end. `scratch` has three blocks, in the type of the tables."""
    for vertex in range(len(buckets.widths)):
        low = min(buckets.widths[vertex], LOW_BITS)
        count, linear = 1 << low, scratch[2]
        for bit in range(low):
            for at in range(1 << bit):
                linear[at + (1 << bit)] = linear[at] + buckets.weights[vertex, bit]
        for first in range(0, 1 << buckets.widths[vertex], count):
            if is_raised(stop):
                return False
            on_zero, on_one, rest = scratch[0], scratch[1], _weight_to(buckets, vertex, first)
            other = buckets.totals[vertex] - rest
            for at in range(count):
                on_zero[at], on_one[at] = rest + linear[at], other - linear[at]
            child = buckets.children[vertex, 0]
            while child >= 0:
                mask = buckets.children[child, 2]
                begin, low_mask = buckets.offsets[child] + _packed(first, mask), mask & count - 1
                for side in range(2):
                    source = tables[begin + (side << popcount(u64(mask))) :]
                    _add_child(source, packing[low_mask], low_mask == count - 1, scratch[side], count)
                child = buckets.children[child, 1]
            table = tables[buckets.offsets[vertex] + first :]
            for at in range(count):
                table[at] = max(on_zero[at], on_one[at])
    return True


@kernel
def complete(buckets: Buckets, tables: Array, key: int, side: Array, regrets: Array) -> None:
    """Place the first len(regrets) vertices as well as the later ones allow. The key breaks ties. A regret is
    what the other side would have lost, given the vertices after it."""
    for vertex in range(len(regrets) - 1, -1, -1):
        index = 0
        for at in range(buckets.widths[vertex]):
            index |= side[buckets.scopes[vertex, at]] << at
        gain, child = (
            buckets.totals[vertex] - 2 * _weight_to(buckets, vertex, index),
            buckets.children[vertex, 0],
        )
        while child >= 0:
            mask = buckets.children[child, 2]
            entry = buckets.offsets[child] + _packed(index, mask)
            gain += np.int64(tables[entry + (1 << popcount(u64(mask)))]) - np.int64(tables[entry])
            child = buckets.children[child, 1]
        side[vertex] = gain + np.int64(draw(key, vertex) >> u64(63)) > 0
        regrets[vertex] = abs(gain)
