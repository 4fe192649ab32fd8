"""The first pass of a layout: each vertex's neighbours, the size of its weights, its colour and its kind."""

from typing import Any, NamedTuple

import numpy as np

from ..support.graph import Edges
from ..support.jit import Array, kernel, step
from .records import CHUNK, PAIR

# A row is long if it has more entries than a chunk, and its strength is so many times its norm. With a ratio
# of 5.5, G22 with uniform weights took three times as long to reach its best cut.
LONG_RATIO = 2.8
MAX_SHORT_DEGREE = 48

# Within a colour, rows are sorted by these classes, so that the CPU predicts where each ends.
LENGTH_CLASSES = 64
FIRST_LONG_CLASS = 32

VERTEX = np.dtype(
    [
        ("begin", np.uint32),  # of its neighbours
        ("end", np.uint32),
        ("field", np.float32),
        ("strength", np.float32),  # without the field
        ("log_norm", np.float32),
        ("colour", np.int32),
        ("length_class", np.int32),
    ]
)


class Adjacency(NamedTuple):
    """The graph by vertex, on its way to the layout."""

    vertices: Array
    neighbours: Array  # uint32
    weights: Array  # float32
    scratch: Array  # int32, one for each vertex and two more


@step
def _fill_adjacency(edges: Edges, graph: Adjacency) -> None:
    vertices = graph.vertices
    reference = len(vertices)
    for vertex in vertices:
        vertex.end = vertex.colour = 0
        vertex.field = 0
    for edge in range(len(edges.weights)):
        if edges.heads[edge] != reference:
            vertices[np.uint32(edges.tails[edge])].end += 1
            vertices[np.uint32(edges.heads[edge])].end += 1
    total = 0
    for vertex in vertices:
        degree = vertex.end
        vertex.begin = vertex.end = total
        total += degree
    for edge in range(len(edges.weights)):
        tail = np.uint32(edges.tails[edge])
        head = np.uint32(edges.heads[edge])
        if head == reference:
            vertices[tail].field = edges.weights[edge]
            continue
        for here, there in ((tail, head), (head, tail)):
            at = vertices[here].end
            graph.neighbours[at] = there
            graph.weights[at] = edges.weights[edge]
            vertices[here].end = at + 1


@step
def _length_class(degree: int, is_long: bool) -> int:
    if is_long:
        return min(FIRST_LONG_CLASS + (degree + CHUNK - 1) // CHUNK, LENGTH_CLASSES - 1)
    return (degree + PAIR - 1) // PAIR


@step
def padded_length(vertex: Any) -> Any:
    degree = np.int64(vertex.end) - np.int64(vertex.begin)
    return degree + (-degree & (CHUNK - 1 if vertex.length_class >= FIRST_LONG_CLASS else PAIR - 1))


@kernel
def survey(edges: Edges, graph: Adjacency) -> tuple[int, int, float, float]:
    """Measure each vertex, and colour it greedily.

    Return the numbers of colours and of entries, and the mean logarithms of the norm and of the strength.
    """
    _fill_adjacency(edges, graph)
    seen_by = graph.scratch  # for each colour from 1, the latest vertex that has a neighbour in it, plus 1
    for colour in range(len(seen_by)):
        seen_by[colour] = 0
    colours = entries = joined = 0
    log_norms = log_strengths = 0.0
    for number in range(len(graph.vertices)):
        vertex = graph.vertices[number]
        strength = squares = 0.0
        for at in range(vertex.begin, vertex.end):
            weight = np.float64(graph.weights[np.uint64(at)])
            strength += abs(weight)
            squares += weight * weight
            seen_by[np.uint32(graph.vertices[graph.neighbours[np.uint64(at)]].colour)] = number + 1
        colour = 1
        while seen_by[colour] == number + 1:
            colour += 1
        degree = np.int64(vertex.end) - np.int64(vertex.begin)
        is_long = degree > MAX_SHORT_DEGREE or (degree > CHUNK and strength**2 > LONG_RATIO**2 * squares)
        vertex.colour = colour
        vertex.length_class = _length_class(degree, is_long)
        vertex.strength = strength
        colours = max(colours, colour)
        entries += padded_length(vertex)
        if degree:
            vertex.log_norm = np.log2(np.float32(np.sqrt(squares)))
            joined += 1
            log_norms += vertex.log_norm
            log_strengths += np.log2(vertex.strength)
    return colours, entries, log_norms / max(joined, 1), log_strengths / max(joined, 1)
