"""A graph laid out for bit-sliced annealing: each edge becomes adder inputs that weigh 1, 2 or 4."""

from typing import NamedTuple

import numpy as np

from ..support.graph import Graph
from ..support.jit import Array, kernel
from ..support.rules import SLICES
from .colouring import colours_of
from .thresholds import PLANES, levels_of, threshold_table

DIGITS = 3  # a weight of 8 or more is made of several fours
MAX_STRENGTH = 2 << PLANES[-1]
MAX_SIZE = (1 << 15) - 1  # a GPU has 15 bits for a row; and beyond this, words come from a CPU's slow caches
SCORE_PLANES, SCORE_BLOCK = 10, 8
CHUNK = (1 << SCORE_PLANES) - SCORE_BLOCK  # edges that are counted before a counter could overflow

# Rows that follow each other, share a colour, and differ only in their neighbours and signs.
RUN = np.dtype(
    [
        ("begin", np.uint32),
        ("end", np.uint32),
        ("strength", np.int32),  # at least 1
        ("planes", np.int32),  # of its counter: the least of PLANES that holds half the strength
        ("ones", np.uint32),  # how many inputs of each weight a row has, padded to even numbers
        ("twos", np.uint32),
        ("fours", np.uint32),
    ]
)


class SlicedLayout(NamedTuple):
    """Rows are in colour order. Row n is the reference, which stays on side 0: a field is an edge to it.
    A row's address is its number times SLICES."""

    vertex: Array  # uint32: the graph's vertex in each row
    colours: Array  # uint32: the row at which each colour begins, then n
    runs: Array  # RUN
    inputs: Array  # uint32 addresses, by row, then weight, then positive first. Padding is a negative loop
    first_sign: Array  # uint16 [row * DIGITS + digit]: where in `signs` those of these inputs begin
    signs: Array  # uint32: all ones as often as an input may be positive, then as many zeros
    ladder: Array  # int32 [rung, run]: temperatures, as levels
    thresholds: Array
    pairs: Array  # uint32: the two addresses of each edge, by weight, padded with loops to whole blocks
    chunks: Array  # int32 [chunk, 2]: where some pairs end, and their weight


def input_count(graph: Graph) -> int:
    """Of all rows, without padding."""
    magnitudes = np.abs(np.append(graph.weights, graph.field))
    return int(((magnitudes & 1) + (magnitudes >> 1 & 1) + (magnitudes >> 2)).sum(dtype=np.int64))


@kernel
def _place_inputs(graph: Graph, row: Array, places: Array, inputs: Array) -> None:
    """Each goes where `places` [vertex, digit, is negative] says, which then moves on. With no room for the
    inputs, that only counts them."""
    for vertex in range(len(places)):
        end = graph.offsets[vertex + 1]
        for edge in range(graph.offsets[vertex], end + 1):
            weight = graph.weights[edge] if edge < end else graph.field[vertex]
            head, sign = graph.neighbours[edge] if edge < end else len(places), np.int64(weight < 0)
            for digit in range(DIGITS):
                for _ in range(abs(weight) >> digit & (1 if digit < DIGITS - 1 else -1)):
                    if len(inputs):
                        inputs[places[vertex, digit, sign]] = row[head] * SLICES
                    places[vertex, digit, sign] += 1


def _runs(colour: Array, strength: Array, lengths: Array) -> tuple[Array, Array]:
    """The vertex of each row, and the runs."""
    planes = np.take(PLANES, np.searchsorted([2 << own for own in PLANES], strength))
    kinds = np.column_stack([colour, planes, lengths, strength])
    vertex = np.lexsort(kinds.T[::-1])
    begins = np.flatnonzero(np.diff(kinds[vertex], axis=0, prepend=-1).any(axis=1))
    first, runs = vertex[begins], np.empty(len(begins), RUN)
    runs["begin"], runs["end"] = begins, np.append(begins[1:], len(vertex))
    runs["strength"], runs["planes"] = strength[first], planes[first]
    runs["ones"], runs["twos"], runs["fours"] = lengths[first].T
    return vertex, runs


def _scored_edges(graph: Graph, row: Array) -> tuple[Array, Array]:
    """Return the layout's `pairs` and `chunks`. A pair is moved as one uint64, which is much quicker."""
    tails = np.repeat(np.arange(graph.size, dtype=np.int32), np.diff(graph.offsets))
    once = np.flatnonzero(tails < graph.neighbours)
    fielded = np.flatnonzero(graph.field)
    address = (SLICES * row).astype(np.uint32)
    ends = np.empty((len(once) + len(fielded), 2), np.uint32)
    ends[:, 0] = address.take(np.append(tails.take(once), fielded))
    ends[:, 1] = address.take(np.append(graph.neighbours.take(once), np.full(len(fielded), -1)))
    weights = np.append(graph.weights.take(once), graph.field[fielded]).astype(np.int16)
    order = np.argsort(weights, kind="stable")
    addresses = ends.view(np.uint64).take(order)
    weights = weights.take(order)
    is_first = np.diff(weights, prepend=0) != 0
    is_first[::CHUNK] = True
    begins = np.flatnonzero(is_first)
    counts = np.diff(begins, append=len(weights))
    padding = -counts % SCORE_BLOCK
    pairs = np.insert(addresses, np.repeat(begins + counts, padding), 0).view(np.uint32)
    return pairs, np.column_stack([2 * np.cumsum(counts + padding), weights[begins]]).astype(np.int32)


def lay_out_sliced(graph: Graph, strength: Array, temperatures: Array) -> SlicedLayout:
    """`temperatures` is [rung, strength], in the graph's own weights."""
    size, colour = graph.size, colours_of(graph)
    counts = np.zeros((size, DIGITS, 2), np.int64)
    _place_inputs(graph, np.zeros(0, np.int64), counts, np.zeros(0, np.uint32))
    positives = counts[..., 0]
    lengths = (positives + counts[..., 1] + 1) // 2 * 2
    vertex, runs = _runs(colour, np.maximum(strength, 1), lengths)
    row, longest = np.append(np.argsort(vertex), size), int(lengths.max())
    inputs = np.repeat(np.arange(size, dtype=np.uint32) * SLICES, lengths.sum(axis=1)[vertex])
    begins = np.cumsum(lengths[vertex]).reshape(size, DIGITS)[row[:-1]] - lengths
    _place_inputs(graph, row, np.stack([begins, begins + positives], axis=2), inputs)
    return SlicedLayout(
        vertex.astype(np.uint32),
        np.append(0, np.cumsum(np.bincount(colour))).astype(np.uint32),
        runs,
        inputs,
        (longest - positives[vertex]).astype(np.uint16).ravel(),
        np.repeat(np.array([0xFFFFFFFF, 0], np.uint32), longest),
        levels_of(temperatures.take(runs["strength"], axis=1)),
        threshold_table(),
        *_scored_edges(graph, row),
    )
