"""From a square array or a list of pairs to dense couplings, and back to a list."""

from collections.abc import Iterator

import numpy as np

from .._terms import Array, Terms, Triangles, canonical
from .limits import LEAST_DENSE_PAIRS, is_dense

BAND = 256  # rows of a square that are read at a time, so that their columns stay in the cache
SLICE = 1 << 20  # pairs that are listed or placed at a time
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


def above_the_diagonal(square: Array, dtype: type) -> Array:
    size = len(square)
    starts = row_starts(size).tolist()
    triangle: Array = np.empty(starts[-1], dtype)
    is_by_rows = abs(square.strides[1]) <= abs(square.strides[0])
    for first in range(0, size, BAND):
        band = square[first : first + BAND, first:]
        if not is_by_rows:
            band = _by_rows(band)
        for row, weights in enumerate(band):
            triangle[starts[first + row] : starts[first + row + 1]] = weights[row + 1 :]
    return triangle


def _by_rows(band: Array) -> Array:
    """Copy a transposed band tile by tile, which is several times as fast as all at once."""
    copy = np.empty(band.shape, band.dtype)
    for first in range(0, band.shape[1], BAND):
        copy[:, first : first + BAND] = band[:, first : first + BAND]
    return copy


def _are_equal(first: Array, second: Array) -> bool:
    parts = (slice(at, at + SLICE) for at in range(0, len(first), SLICE))
    return all(np.array_equal(first[part], second[part]) for part in parts)


def of_layers(size: int, layers: list[Array], linear: Terms) -> Triangles:
    """Return the couplings of one or two triangles. Equal ones share their memory, and an empty one goes."""
    counts, magnitudes = zip(*map(census, layers))
    kept = [layer for layer, count in zip(layers, counts) if count] or layers[:1]
    if len(kept) == 2 and counts[0] == counts[1] and _are_equal(kept[0], kept[1]):
        kept = [kept[0], kept[0]]
    return Triangles(size, tuple(kept), linear, sum(counts), max(magnitudes))


def placed(size: int, pairs: Terms, dtype: type) -> Array:
    """Return a triangle with these weights. No pair may occur twice, and none may be a loop."""
    starts = row_starts(size) - np.arange(size + 1) - 1
    triangle: Array = np.zeros(size * (size - 1) // 2, dtype)
    for first in range(0, len(pairs.weights), SLICE):
        tails, heads, weights = pairs.select(slice(first, first + SLICE))
        triangle[starts.take(np.minimum(tails, heads)) + np.maximum(tails, heads)] = weights
    return triangle


def in_parts(triangles: Triangles) -> Iterator[Terms]:
    """Yield the canonical list of all terms, some rows at a time."""
    size, layers, linear, _, _ = triangles
    starts = row_starts(size)
    step = SLICE // size + 1
    for first in range(0, size, step):
        end = min(first + step, size)
        parts = [linear.select((first <= linear.tails) & (linear.tails < end))]
        for layer in layers:
            places = np.flatnonzero(layer[starts[first] : starts[end]]) + starts[first]
            tails = np.repeat(np.arange(first, end), np.diff(places.searchsorted(starts[first : end + 1])))
            heads = places - starts[tails] + tails + 1
            parts.append(Terms(tails, heads, layer[places].astype(linear.weights.dtype)))
        yield canonical(Terms(*map(np.concatenate, zip(*parts))))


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
