"""A graph laid out for one deep anneal: in colour order, each colour padded to blocks of 64 vertices."""

from typing import Any, NamedTuple

import numpy as np

from ..support.graph import Graph
from ..support.jit import Array, compiled, kernel, step
from ..support.rules import LANES
from ..support.vector import prefetch
from .noise import MAX_TEMPERATURE, noise_table

PADDING = np.iinfo(np.uint32).max
MAX_SHIFT = 30
DEGREE_CLASSES = 256
AHEAD = 16  # vertices
EXACT = np.zeros(0, np.float32)  # as the scales of the vertices


class DeepLayout(NamedTuple):
    """A graph as the deep annealer holds it, with exact weights or with rounded ones.

    Exact weights and fields are in the narrowest of int8, int16 and int32 that holds every gain. Rounded ones
    are int16. Each vertex then has a scale factor, which rounds all the weights that add to its local field.
    A score on rounded weights is only a guide.
    """

    vertex: Array  # uint32: the graph's vertex at each position, or PADDING
    colours: Array  # uint32: the block at which each colour begins, then the number of blocks
    offsets: Array  # uint32, by position
    neighbours: Array  # uint32 positions
    weights: Array
    bias: Array  # by position: the gain when a vertex and all its neighbours are on side 0
    live: Array  # uint64, by block: a bit for each position that is not padding
    shift: Array  # int32, by block: a threshold is noise * temperature >> shift
    ladder: Array  # int32 [rung, block]
    noise: Array


@compiled
def _colours_and_classes(graph: Graph) -> Array:
    """A greedy colour for each vertex, times DEGREE_CLASSES, plus a class that grows with its degree."""
    size = len(graph.field)
    colour, key = np.full(size, 65535, np.uint16), np.empty(size, np.uint32)
    seen_by = np.full(65536, -1, np.int32)
    for vertex in range(size):
        degree = np.int64(graph.offsets[vertex + 1]) - np.int64(graph.offsets[vertex])
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            seen_by[colour[graph.neighbours[np.uint64(edge)]]] = vertex
        own = 0
        while seen_by[own] == vertex:  # 65,535 colours would take more edges than a graph may have
            own += 1
        level = 0
        while degree >= 16:  # eight classes for each doubling
            degree, level = degree >> 1, level + 8
        colour[vertex], key[vertex] = own, own * DEGREE_CLASSES + level + degree
    return key


@step
def _scaled(weight: int, scale: Array, vertex: int) -> Any:
    return np.int64(np.rint(weight * np.float64(scale[vertex]))) if len(scale) else np.int64(weight)


@kernel
def _place(
    graph: Graph, scale: Array, key: Array, cursor: Array, position: Array, layout: DeepLayout
) -> None:
    """A counting sort, which keeps whatever locality the graph's own order has."""
    for vertex in range(len(key)):
        at = position[vertex] = cursor[key[vertex]]
        cursor[key[vertex]] += 1
        layout.vertex[at] = vertex
        layout.offsets[at + 1] = graph.offsets[vertex + 1] - graph.offsets[vertex]
        layout.live[at >> 6] |= np.uint64(1) << np.uint64(at & 63)
    for at in range(len(layout.vertex)):
        layout.offsets[at + 1] += layout.offsets[at]
    for vertex in range(len(key)):
        at, bias = np.uint64(layout.offsets[position[vertex]]), _scaled(graph.field[vertex], scale, vertex)
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            prefetch(position, graph.neighbours[min(edge + AHEAD, len(graph.neighbours) - 1)])
            weight = graph.weights[np.uint64(edge)]
            neighbour = graph.neighbours[np.uint64(edge)]
            layout.neighbours[at] = position[neighbour]
            layout.weights[at] = _scaled(weight, scale, neighbour)
            bias += _scaled(weight, scale, vertex)
            at += np.uint64(1)
        layout.bias[position[vertex]] = bias


def field_type(reach: int) -> type:
    return np.int8 if reach < 1 << 7 else np.int16 if reach < 1 << 15 else np.int32


def lay_out_deep(graph: Graph, reach: int, scale: Array = EXACT) -> DeepLayout:
    """Return the layout, which is still to be `heated`. At this `scale`, no gain exceeds `reach`."""
    key = _colours_and_classes(graph)
    counts = np.bincount(key, minlength=(int(key.max()) // DEGREE_CLASSES + 1) * DEGREE_CLASSES)
    counts = counts.reshape(-1, DEGREE_CLASSES)
    colours = np.concatenate([[0], np.cumsum(-(-counts.sum(axis=1) // LANES))])
    cursor = (LANES * colours[:-1, None] + np.cumsum(counts, axis=1) - counts).astype(np.uint32).ravel()
    blocks, own_type, position = int(colours[-1]), field_type(reach), np.empty_like(key)
    layout = DeepLayout(
        np.full(LANES * blocks, PADDING, np.uint32),
        colours.astype(np.uint32),
        np.zeros(LANES * blocks + 1, np.uint32),
        np.empty_like(graph.neighbours),
        np.empty(len(graph.weights), own_type),
        np.zeros(LANES * blocks, own_type),
        np.zeros(blocks, np.uint64),
        np.zeros(blocks, np.int32),
        np.zeros((2, blocks), np.int32),
        noise_table(),
    )
    _place(graph, scale, key, cursor, position, layout)
    return layout


def block_means(layout: DeepLayout, values: Array) -> Array:
    """Return the mean in each block of a value for each vertex."""
    by_position = values.take(layout.vertex, mode="clip") * (layout.vertex != PADDING)
    return by_position.reshape(-1, LANES).sum(axis=1) / np.bitwise_count(layout.live)


def heated(layout: DeepLayout, temperatures: Array) -> DeepLayout:
    """`temperatures` is [rung, block], in the layout's weights."""
    room = MAX_TEMPERATURE / np.maximum(temperatures.max(axis=0), 1e-9)
    shift = np.clip(np.frexp(room)[1] + 7, 0, MAX_SHIFT).astype(np.int32)  # noise counts in 1/256
    ladder = np.minimum(np.ldexp(temperatures, shift - 8), MAX_TEMPERATURE)
    return layout._replace(shift=shift, ladder=ladder.astype(np.int32))
