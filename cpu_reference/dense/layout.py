"""A dense graph in bytes. Weights that do not fit one are listed apart, so none is clipped."""

from typing import NamedTuple

import numpy as np

from ..support.graph import MatrixGraph, aligned
from ..support.jit import Array, kernel

BLOCK = 32  # vertices that one vector holds. A row has a whole number of blocks
LARGEST_BYTE = 127

# The largest byte stands for so many times the magnitude that one weight in so many exceeds. Gaussian weights
# then have next to no outliers, and heavy tails a few in each row.
HEADROOM = 1.5
RARE = 1000
SAMPLE = 1 << 14
MAX_STRENGTH = 1 << 24  # of a row and of its field, so that 16 times their sum fits int32

# Without masses, hubs would freeze or bifurcate long before all other vertices.
MASS_BITS = 7
MASS_RANGE = (1 << MASS_BITS - 2, 1 << MASS_BITS + 7)
MAX_DEVIATION = 1 << 16  # that a mass stands for. A temperature of up to 8 spreads times it fits int32


class DenseLayout(NamedTuple):
    """A vertex's local field is its `field` plus its weights times the spins, which are +1 on side 0.

    The gain of a flip is the vertex's spin times its local field. Arrays by vertex are padded with zeros.
    """

    matrix: Array  # int8 [vertex, padded vertex]
    offsets: Array  # uint32: where each row's outliers begin, and then their number
    columns: Array  # uint32, by outlier
    excess: Array  # int32, by outlier: what its weight has beyond its byte
    field: Array  # int32
    diagonal: Array  # int8 [vertex, BLOCK]: each row's bytes in its own block, where the cache keeps them
    masses: Array  # int16: each local field's deviation over the `spread`, with MASS_BITS binary places
    spread: float  # the typical deviation of a local field, without its row's mean and outliers


@kernel
def _fill_bytes(weights: Array, scale: float, matrix: Array, outliers: Array) -> None:
    """Round and clip the weights, and count in each row those that were clipped."""
    for vertex in range(len(weights)):
        source = weights[vertex]
        row = matrix[vertex]
        count = np.int32(0)
        for column in range(len(row)):
            rounded = np.rint(np.float32(source[column]) * scale)
            clipped = min(max(rounded, np.float32(-LARGEST_BYTE)), np.float32(LARGEST_BYTE))
            row[column] = np.int8(clipped)
            count = np.int32(count + (rounded != clipped))
        outliers[vertex] = count


@kernel
def _fill_outliers(weights: Array, scale: float, layout: DenseLayout) -> None:
    for vertex in range(len(weights)):
        outlier = layout.offsets[vertex]
        column = 0
        while outlier < layout.offsets[vertex + 1]:
            byte = layout.matrix[vertex, column]
            if abs(byte) == LARGEST_BYTE:
                layout.columns[outlier] = column
                layout.excess[outlier] = np.rint(np.float32(weights[vertex, column]) * scale) - byte
                outlier += layout.excess[outlier] != 0
            column += 1


@kernel
def _fill_moments(matrix: Array, sums: Array, squares: Array) -> None:
    for vertex in range(len(matrix)):
        row = matrix[vertex]
        total = np.int32(0)
        square = np.int32(0)
        for column in range(len(row)):
            total = np.int32(total + row[column])
            square = np.int32(square + np.int32(row[column]) * np.int32(row[column]))
        sums[vertex] = total
        squares[vertex] = square


def _scale(graph: MatrixGraph) -> np.float32:
    """Return what the weights are multiplied by. A sample of them decides."""
    entries = graph.matrix.ravel()
    magnitudes = np.abs(entries[:: len(entries) // SAMPLE | 1])
    magnitudes = np.sort(magnitudes[magnitudes > 0])
    large = int(magnitudes[-1 - len(magnitudes) // RARE]) if len(magnitudes) else 1
    return np.float32(min(LARGEST_BYTE / (HEADROOM * large), MAX_STRENGTH / max(graph.strength, 1), 1))


def _variances(matrix: Array) -> Array:
    """Return the variance of each local field under random spins, without the part of its row's mean."""
    sums, squares = np.empty((2, len(matrix)), np.int64)
    _fill_moments(matrix, sums, squares)
    return np.maximum(squares - sums**2 / len(matrix), 1)


def _fill_masses(layout: DenseLayout, variances: Array) -> None:
    size = len(variances)
    rows = np.repeat(np.arange(size), np.diff(layout.offsets))
    beyond_bytes = (LARGEST_BYTE + np.abs(layout.excess)) ** 2.0 - LARGEST_BYTE**2
    deviations = np.sqrt(variances + np.bincount(rows, beyond_bytes, size)).clip(max=MAX_DEVIATION)
    layout.masses[:size] = np.clip(np.rint(deviations / layout.spread * (1 << MASS_BITS)), *MASS_RANGE)


def _diagonal(matrix: Array) -> Array:
    vertices = np.arange(len(matrix))
    return matrix.reshape(len(matrix), -1, BLOCK)[vertices, vertices // BLOCK]


def lay_out(graph: MatrixGraph) -> DenseLayout:
    """A matrix that is in bytes already is shared with tabu search."""
    size, width = graph.matrix.shape
    outliers = np.zeros(size + 1, np.uint32)
    matrix = graph.matrix
    scale = np.float32(1)
    if matrix.dtype != np.int8:
        scale = _scale(graph)
        matrix = aligned((size, width), np.int8)
        _fill_bytes(graph.matrix, scale, matrix, outliers[1:])
    offsets = np.cumsum(outliers, dtype=np.uint32)
    lists = np.empty(offsets[-1], np.uint32), np.empty(offsets[-1], np.int32)
    field = np.zeros(width, np.int32)
    field[:size] = np.clip(np.rint(graph.field * float(scale)), -MAX_STRENGTH, MAX_STRENGTH)
    variances = _variances(matrix)
    spread = float(np.sqrt(variances.mean()))
    layout = DenseLayout(matrix, offsets, *lists, field, _diagonal(matrix), np.zeros(width, np.int16), spread)
    if matrix is not graph.matrix:
        _fill_outliers(graph.matrix, scale, layout)
    _fill_masses(layout, variances)
    return layout
