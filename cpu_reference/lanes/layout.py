"""The laying out of a graph for byte lanes: the order of its rows, and their temperatures."""

from typing import Any

import numpy as np

from ..support.graph import Edges
from ..support.jit import Array, kernel, step
from .records import ENTRY, ROW, SHORT, LaneLayout
from .rounding import as_bytes, fill_entries, long_scale, set_long_bias, short_scale
from .survey import FIRST_LONG_CLASS, LENGTH_CLASSES, VERTEX, Adjacency, padded_length, survey
from .thresholds import LEVELS_PER_OCTAVE, UNIT_LEVEL, threshold_tables

MAX_SHIFTED_NORM = 80  # the warmest thresholds of a long row with this norm just fit a byte

# A vertex's temperature follows its norm, which is the root of its squared weights. One with a small norm
# for its graph is a little hotter than that, by this power of the ratio and at most so many octaves.
LEVELLING = 0.05
MAX_LEVELLING = 0.5
# While it is warm, a vertex with many edges is hotter by this power of its strength over its norm.
CROWDING = 0.5
MAX_EXTRA_LEVELS = 24


@step
def _sort_rows(graph: Adjacency, cursors: Array, layout: LaneLayout) -> None:
    """A counting sort, which keeps the locality of the graph's own order. The scratch gets the positions."""
    for key in range(len(cursors)):
        cursors[key] = 0
    for vertex in graph.vertices:
        cursors[(vertex.colour - 1) * LENGTH_CLASSES + vertex.length_class + 1] += 1
    for key in range(len(cursors) - 1):
        cursors[key + 1] += cursors[key]
    for colour in range(len(layout.colours)):
        layout.colours[colour] = cursors[colour * LENGTH_CLASSES]
    for number, vertex in enumerate(graph.vertices):
        key = (vertex.colour - 1) * LENGTH_CLASSES + vertex.length_class
        graph.scratch[number] = cursors[key]
        layout.vertex[cursors[key]] = number
        cursors[key] += 1


@step
def _set_temperature(vertex: Any, scale: float, log_norm: float, log_strength: float, row: Any) -> None:
    """`scale` takes the graph's weights to the row's gains. The logarithms are the graph's means."""
    levelling = min(max(LEVELLING * (log_norm - vertex.log_norm), -MAX_LEVELLING), MAX_LEVELLING)
    octaves = vertex.log_norm + np.log2(np.float32(scale)) + levelling
    row.level = UNIT_LEVEL + np.int64(np.rint(LEVELS_PER_OCTAVE * octaves))
    crowding = np.log2(vertex.strength) - vertex.log_norm - (log_strength - log_norm)
    extra_levels = np.int64(np.rint(LEVELS_PER_OCTAVE * CROWDING * crowding))
    row.extra_levels = min(extra_levels, MAX_EXTRA_LEVELS)


@kernel
def _fill_rows(
    graph: Adjacency, cursors: Array, log_norm: float, log_strength: float, layout: LaneLayout
) -> None:
    _sort_rows(graph, cursors, layout)
    end = 0
    for position, number in enumerate(layout.vertex):
        vertex = graph.vertices[number]
        row = layout.rows[position]
        is_long = vertex.length_class >= FIRST_LONG_CLASS
        row.begin = end
        end += padded_length(vertex)
        row.end = end
        shift = 0
        if is_long:
            scale = long_scale(graph, vertex)
            while scale * np.exp2(vertex.log_norm) > MAX_SHIFTED_NORM << shift:
                shift += 1
        else:
            scale = short_scale(vertex)
        gain = fill_entries(graph, vertex, scale, row, layout.entries)
        row.bias = as_bytes(gain)
        row.odd_bias = row.level = row.extra_levels = 0
        row.shift = SHORT
        if is_long:
            set_long_bias(gain, shift, row)
        if vertex.end > vertex.begin:
            _set_temperature(vertex, scale / (1 << shift), log_norm, log_strength, row)


def lay_out(edges: Edges) -> LaneLayout:
    """The last vertex of `edges` is the reference. It is the head of each of its edges."""
    size = edges.size - 1
    ends = 2 * len(edges.weights)
    graph = Adjacency(
        np.empty(size, VERTEX),
        np.empty(ends, np.uint32),
        np.empty(ends, np.float32),
        np.empty(size + 2, np.int32),
    )
    colours, entries, log_norm, log_strength = survey(edges, graph)
    layout = LaneLayout(
        edges,
        np.empty(size, np.uint32),
        np.empty(colours + 1, np.uint32),
        np.empty(size, ROW),
        np.empty(entries, ENTRY),
        threshold_tables(),
    )
    _fill_rows(graph, np.empty(colours * LENGTH_CLASSES + 1, np.uint32), log_norm, log_strength, layout)
    return layout
