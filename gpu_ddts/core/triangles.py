"""From a square array or a list of pairs to dense couplings, and back to a list."""

from collections.abc import Iterator

import numpy as np

from .._terms import Array, Terms, Triangles
from .limits import LEAST_DENSE_PAIRS, is_dense
from .polling import slices

BAND = 256  # rows of a square that are read at a time, so that their columns stay in the cache
SLICE = 1 << 18  # pairs that are listed or placed at a time
CACHED = 1 << 15  # weights
LARGEST_SHORT = np.iinfo(np.int16).max


def is_worth_holding(size: int, pairs: int) -> bool:
    """Say whether so many pairs are better held as a triangle than as a list."""
    return pairs >= LEAST_DENSE_PAIRS and is_dense(size, 2 * pairs)


def row_starts(size: int) -> Array:
    """Return where each row begins in a triangle, and then the triangle's length."""
    rows = np.arange(size + 1)
    return rows * (2 * size - rows - 1) // 2


def census(weights: Array) -> tuple[int, float]:
    """Return how many weights are not 0, and their largest magnitude, which is NaN if any weight is.

    It takes them in parts that the cache holds, so that its three passes cost little more than one.
    """
    length = CACHED * len(weights) // max(weights.size, 1) + 1
    count = 0
    extremes = [0.0]
    for first in range(0, len(weights), length):
        part = weights[first : first + length]
        count += int(np.count_nonzero(part != 0))
        extremes += [float(part.max()), -float(part.min())]
    return count, float(np.max(extremes))


def largest_of(weights: Array) -> float:
    return census(weights)[1]


def type_for(largest: float, is_whole: bool) -> type:
    return np.int16 if is_whole and largest <= LARGEST_SHORT else np.float64


def _rows_above(square: Array) -> Iterator[tuple[slice, Array]]:
    """Yield each row's place in a triangle, and its weights right of the diagonal."""
    starts = row_starts(len(square)).tolist()
    is_by_rows = abs(square.strides[1]) <= abs(square.strides[0])
    for first in range(0, len(square), BAND):
        band = square[first : first + BAND, first:]
        for row, weights in enumerate(band if is_by_rows else _by_rows(band)):
            yield slice(starts[first + row], starts[first + row + 1]), weights[row + 1 :]


def _above_the_diagonal(square: Array, dtype: type) -> Array:
    triangle: Array = np.empty(len(square) * (len(square) - 1) // 2, dtype)
    for place, weights in _rows_above(square):
        triangle[place] = weights
    return triangle


def halves(square: Array, dtype: type) -> list[Array]:
    """Return the triangles above and below the diagonal, or the only one that has weights.

    Those of a symmetric matrix are one and the same array.
    """
    if not any(square[row, :row].any() for row in range(len(square))):
        return [_above_the_diagonal(square, dtype)]
    if not any(square[row, row + 1 :].any() for row in range(len(square))):
        return [_above_the_diagonal(square.T, dtype)]
    upper = _above_the_diagonal(square, dtype)
    is_symmetric = all((upper[place] == weights).all() for place, weights in _rows_above(square.T))
    return [upper, upper if is_symmetric else _above_the_diagonal(square.T, dtype)]


def _by_rows(band: Array) -> Array:
    """Copy a transposed band tile by tile, which is several times as fast as all at once."""
    copy = np.empty(band.shape, band.dtype)
    for first in range(0, band.shape[1], BAND):
        copy[:, first : first + BAND] = band[:, first : first + BAND]
    return copy


def of_layers(size: int, layers: list[Array], linear: Terms) -> Triangles:
    """Return the couplings of one or two triangles, which may be the same array."""
    first = census(layers[0])
    counts, magnitudes = zip(*(first if layer is layers[0] else census(layer) for layer in layers))
    return Triangles(size, tuple(layers), linear, sum(counts), max(magnitudes))


def placed(size: int, pairs: Terms, dtype: type) -> Array:
    """Return a triangle with these weights. No pair may occur twice, and none may be a loop."""
    starts = row_starts(size) - np.arange(size + 1) - 1
    triangle: Array = np.zeros(size * (size - 1) // 2, dtype)
    for first in range(0, len(pairs.weights), SLICE):
        tails, heads, weights = pairs.select(slice(first, first + SLICE))
        triangle[starts.take(np.minimum(tails, heads)) + np.maximum(tails, heads)] = weights
    return triangle


def _weights_by_pair(layers: tuple[Array, ...], places: slice) -> Array:
    """Return the weights of these pairs in their canonical order: a pair's lesser one comes first."""
    if len(layers) == 1:
        return layers[0][places]
    first, second = (layer[places] for layer in layers)
    return np.column_stack([np.minimum(first, second), np.maximum(first, second)]).ravel()


def in_parts(triangles: Triangles) -> Iterator[Terms]:
    """Yield the canonical list of all terms, some rows at a time."""
    size, layers, linear, _, _ = triangles
    starts = row_starts(size)
    for rows in slices(size, SLICE // size + 1):
        variables = np.arange(size, dtype=np.int32)[rows]
        bounds = starts[rows.start : rows.stop + 1]
        weights = _weights_by_pair(layers, slice(bounds[0], bounds[-1]))
        kept = np.flatnonzero(weights != 0)
        places = (kept >> (len(layers) - 1)) + bounds[0]
        counts = np.diff(places.searchsorted(bounds))
        heads = (places - np.repeat(bounds[:-1] - variables - 1, counts)).astype(np.int32)
        pairs = Terms(np.repeat(variables, counts), heads, weights.take(kept).astype(linear.weights.dtype))
        loops = linear.select((rows.start <= linear.tails) & (linear.tails < rows.stop))
        before = pairs.tails.searchsorted(loops.tails)
        yield Terms(*(np.insert(column, before, inserted) for column, inserted in zip(pairs, loops)))


def listed(triangles: Triangles) -> Terms:
    """Return the canonical list of all terms."""
    count = triangles.pairs + len(triangles.linear.weights)
    tails, heads = np.empty((2, count), np.int32)
    terms = Terms(tails, heads, np.empty(count, triangles.linear.weights.dtype))
    done = 0
    for part in in_parts(triangles):
        for whole, piece in zip(terms, part):
            whole[done : done + len(piece)] = piece
        done += len(part.weights)
    return terms
