"""A large dense array, whose couplings go into the model without ever being listed.

Whatever is unusual about one, a mistake included, is left to the reader of lists, which has the words for it.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._terms import MAX_REAL_TOTAL, SAFE_TOTAL, Array, Terms
from ...core import triangles
from ...core.dense import MAX_WHOLE, is_plain, with_couplings
from ...core.limits import MAX_TERMS
from ...core.model import Model
from .pairs import NOISE, Pairs


class Square(NamedTuple):
    """An array that has been checked."""

    array: Array
    largest: float
    is_whole: bool

    def diagonal(self) -> Pairs:
        """Return its linear terms, from which a model can be made that lacks only the couplings."""
        weights = self.array.diagonal().astype(np.int64 if self.is_whole else np.float64)
        variables = np.flatnonzero(weights)
        labels = range(len(weights))
        return Pairs(labels, Terms(variables, variables, weights[variables]), labels)


def _is_whole(array: Array) -> bool:
    bands = (array[first : first + 16] for first in range(0, len(array), 16))
    return array.dtype.kind != "f" or all((band == np.rint(band)).all() for band in bands)


def as_square(value: Any) -> Square | None:
    """Return None unless this is a large square array of ordinary numbers, and is dense."""
    if type(value) not in (np.ndarray, np.matrix, np.memmap) or value.ndim != 2:
        return None
    array = np.asarray(value)
    size = len(array)
    if array.shape[1] != size or array.dtype.kind not in "biuf" or array.itemsize > 8:
        return None
    if array.size > MAX_TERMS or not triangles.is_worth_holding(size, size * (size - 1) // 2):
        return None
    count, largest = triangles.census(array.T if array.flags.f_contiguous else array)
    if not triangles.is_worth_holding(size, count):
        return None
    if not largest * array.size < MAX_REAL_TOTAL:
        return None
    is_whole = _is_whole(array)
    if is_whole and (largest >= MAX_WHOLE or largest * array.size >= SAFE_TOTAL):
        return None
    return Square(array, largest, is_whole)


def _are_mirrored(upper: Array, lower: Array, noise: float) -> bool:
    """Say whether two triangles are those of an adjacency matrix."""
    parts = (slice(first, first + triangles.SLICE) for first in range(0, len(upper), triangles.SLICE))
    return upper is lower or all(np.allclose(upper[part], lower[part], noise, 0) for part in parts)


def coupled(linear_model: Model, square: Square) -> Model | None:
    """Add the couplings to the model of the square's diagonal, or return None if they do not suit it."""
    size = len(square.array)
    if not is_plain(linear_model) or list(linear_model.labels) != list(range(size)):
        return None
    linear = linear_model.terms
    is_whole = square.is_whole and linear.weights.dtype == np.int64
    if not is_whole:
        if triangles.largest_of(linear.weights) >= MAX_WHOLE and linear.weights.dtype == np.int64:
            return None
        linear = linear._replace(weights=linear.weights.astype(np.float64))
    is_graph = linear_model.kind == "maxcut"
    dtype = triangles.type_for(square.largest * (1 if is_graph else 2), is_whole)
    layers = triangles.halves(square.array, dtype)
    if is_graph and not _are_mirrored(layers[0], layers[-1], 0 if is_whole else NOISE):
        return None
    if len(layers) == 2 and (is_graph or is_whole):
        lower = layers.pop()
        if not is_graph:
            layers[0] += lower
    couplings = triangles.of_layers(size, layers, linear)
    is_worth_it = triangles.is_worth_holding(size, couplings.pairs // len(couplings.layers))
    return with_couplings(linear_model, couplings) if is_worth_it else None
