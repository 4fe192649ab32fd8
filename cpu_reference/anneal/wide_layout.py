"""A graph laid out for annealing: rows in colour order, each in the narrowest lanes that hold its gain."""

from typing import NamedTuple

import numpy as np

from ..support.graph import Graph
from ..support.jit import Array, kernel
from .noise import MAX_WIDE_TEMPERATURE, noise_table

NARROW = 127  # a row whose strength is at most this is exact in int8 lanes
WIDE = 32767  # any other is rescaled to at most this, for int16 lanes; tabu search repairs the rounding
COUNTED_DEGREE = 7  # from here on, counting the edges of a row with equal |weights| beats adding them up


class SweepLayout(NamedTuple):
    """Everything is indexed by position in the sweep. No two vertices of one colour are adjacent."""

    vertex: Array  # uint32: the graph's vertex at each position
    colours: Array  # uint32: the position at which each colour begins, then n
    offsets: Array  # uint32
    neighbours: Array  # uint32 positions
    weights: Array  # int32: twice the weight, repeated in each int8 or int16 lane, for a cheap broadcast
    bias: Array  # int32: the gain when a vertex and all its neighbours are on side 0
    wide: Array  # uint8
    unit: Array  # int32: twice the |weight| if the row's edges are counted, else 0
    signed_neighbours: Array  # uint32: the position, plus n if the weight is negative
    unit_bias: Array  # int32: the gain on side 0 when no edge of such a row is satisfied
    ladder: Array  # int32 [rung, position]: temperatures, in the row's own unit
    noise: Array  # uint16: 256 times exponential deviates; a word reads 64 in a row from a random offset


@kernel
def _colour(graph: Graph, order: Array, colour: Array, seen_by: Array) -> None:
    """Greedily. On the way in, each colour is n and each `seen_by` -1."""
    for vertex in order:
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            seen_by[colour[graph.neighbours[edge]]] = vertex
        colour[vertex] = 0
        while seen_by[colour[vertex]] == vertex:
            colour[vertex] += 1


def colours_of(graph: Graph) -> Array:
    """No two vertices of one colour are adjacent."""
    colour, by_degree = np.full(graph.size, graph.size), -np.diff(graph.offsets).astype(np.int64)
    _colour(graph, np.argsort(by_degree, kind="stable"), colour, np.full(graph.size + 1, -1))
    return colour


@kernel
def _fill_rows(graph: Graph, layout: SweepLayout, position: Array, factor: Array) -> None:
    at = 0
    for row, vertex in enumerate(layout.vertex):
        bias = np.int64(graph.field[vertex] * factor[vertex])  # rounding towards 0 keeps the row in range
        layout.unit_bias[row] = bias
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            weight = np.int64(graph.weights[edge] * factor[vertex])
            bias += weight
            layout.neighbours[at] = position[graph.neighbours[edge]]
            layout.signed_neighbours[at] = layout.neighbours[at] + len(position) * (weight < 0)
            layout.unit_bias[row] += abs(weight)
            lane, repeat = (0xFFFF, 0x10001) if layout.wide[row] else (0xFF, 0x1010101)
            layout.weights[at] = ((2 * weight) & lane) * repeat
            at += 1
        layout.bias[row], layout.offsets[row + 1] = bias, at


def _shared_magnitudes(graph: Graph, degree: Array) -> Array:
    """Per vertex, the |weight| that all its edges have if they are to be counted, or 0."""
    magnitudes, begins = np.append(np.abs(graph.weights), np.int32(0)), graph.offsets.astype(np.intp)
    least, most = (extreme.reduceat(magnitudes, begins)[:-1] for extreme in (np.minimum, np.maximum))
    return most * ((least == most) & (degree >= COUNTED_DEGREE))


def lay_out(graph: Graph, strength: Array, temperatures: Array) -> SweepLayout:
    """`temperatures` is [rung, vertex], in the graph's own weights."""
    degree, colour = np.diff(graph.offsets).astype(np.int64), colours_of(graph)
    wide, shared = strength > NARROW, _shared_magnitudes(graph, degree)
    # Within a colour, like rows make a run, in which no branch is mispredicted.
    vertex = np.argsort((2 * colour + wide) << 33 | degree << 1 | (shared > 0), kind="stable")
    room = WIDE / np.maximum(strength, 1)
    factor = np.where(wide, np.where(room >= 1, np.floor(room), room), 1.0)
    ladder, scale = np.empty(temperatures.shape, np.int32), np.where(wide, factor, 256)
    for rungs in [slice(None)] if graph.size < 1 << 14 else range(len(ladder)):  # a large graph's one by one
        levels = np.minimum(temperatures[rungs] * scale, MAX_WIDE_TEMPERATURE)
        ladder[rungs] = levels.astype(np.int32).take(vertex, axis=-1)
    layout = SweepLayout(
        vertex.astype(np.uint32),
        np.concatenate([[0], np.cumsum(np.bincount(colour))]).astype(np.uint32),
        np.zeros_like(graph.offsets),
        np.empty_like(graph.neighbours),
        np.empty_like(graph.weights),
        np.empty_like(graph.field),
        wide[vertex].astype(np.uint8),
        2 * (shared * factor).astype(np.int32)[vertex],
        np.empty_like(graph.neighbours),
        np.empty_like(graph.field),
        ladder,
        noise_table(),
    )
    _fill_rows(graph, layout, np.argsort(vertex), factor)
    return layout
