"""A dense model as the matrix of a cut. It is `graphs.encoding` and `graphs.adjacency` in one step."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpu_reference.dense.layout import LARGEST_BYTE
from cpu_reference.support.graph import MAX_STRENGTH, MatrixGraph, aligned
from cpu_reference.support.rules import CUT_FACTORS
from cpu_reference.support.triangles import TILE, add_strengths, fill_rows, fill_totals, mirror_rows
from cpu_reference.tabu.tiles import padded
from ..._terms import Array
from ...core.dense import DenseModel
from ...core.polling import slices
from ..scaling.scaler import to_integers

BAND = 64  # rows that are filled and then mirrored, while the cache has them
POLLED_WEIGHTS = 1 << 22  # between two polls
SAMPLE = 512
STEP_BITS = 4  # A step has so few, so that the order in which doubles were added up does not change it


class MatrixEncoding(NamedTuple):
    """A problem as a matrix of whole weights. A side is a bit, since the reference is pinned to side 0."""

    graph: MatrixGraph
    unit: Fraction  # what one unit of cut weight adds to the objective, in the direction of its sense
    exact: bool  # whether no weight is off by more than noise
    strength: Array  # by vertex: about the sum of its |weights|, without the field
    heaviest: Array  # by vertex: the largest of those


def sampled_weights(model: DenseModel) -> Array:
    """Return some of the couplings that are not 0."""
    _, first, second, twin = model.couplings
    stride = model.pair_count // len(model.stored_terms.layers) // SAMPLE | 1
    sample = first[::stride] + twin * second[::stride]
    return sample[sample != 0]


def _polled_rows(size: int) -> Iterator[slice]:
    """Divide the rows into parts of whole bands, and poll between those."""
    return slices(size, BAND * (POLLED_WEIGHTS // (BAND * size) + 1))


def _strengths(model: DenseModel) -> Array:
    strength = np.zeros(model.size)
    for rows in _polled_rows(model.size):
        add_strengths(model.couplings, rows.start, min(rows.stop, model.size), strength)
    return strength


def _common_unit(model: DenseModel, linear: Array) -> float | None:
    """Return the unit of which a sample of the weights are small multiples, if there is one."""
    sample = np.append(sampled_weights(model), linear[linear != 0][:SAMPLE])
    scaled = to_integers(sample)
    return None if scaled.lossy or not len(sample) else float(scaled.unit)


def _fine_step(reach: float, size: int) -> float:
    """Return the least step, of few bits, in which this reach fits a gain, with what rounding adds."""
    mantissa, exponent = math.frexp(reach / (MAX_STRENGTH - 2 * size))
    return math.ldexp(math.ceil(mantissa * (1 << STEP_BITS) + 0.01), exponent - STEP_BITS)


def _matrix(model: DenseModel, scale: float, must_be_exact: bool) -> Array | None:
    """Return the couplings times the scale, rounded. Return None if that is not exact and must be."""
    size = model.size
    largest = model.stored_terms.largest * len(model.stored_terms.layers) * abs(scale)
    matrix = aligned((padded(size),) * 2, np.int8 if largest < LARGEST_BYTE + 0.5 else np.int32)
    tile = np.zeros(TILE * TILE, matrix.dtype)
    for rows in _polled_rows(size):
        for first in range(rows.start, min(rows.stop, size), BAND):
            if fill_rows(model.couplings, first, min(first + BAND, size), scale, matrix) and must_be_exact:
                return None
            mirror_rows(matrix, first, min(first + BAND, len(matrix)), tile)
    return matrix[:size]


def encode(model: DenseModel) -> MatrixEncoding | None:
    """Return None if the weights are so tiny that they cannot be scaled.

    A linear weight that outweighs its variable's couplings settles that variable. So it is clipped, and
    cannot make the step coarse.
    """
    pair_factor, linear_factor, share, worth = CUT_FACTORS[model.kind]
    strength = _strengths(model)
    if strength.max() < 1e-280:
        return None
    most = 2.0 ** math.ceil(math.log2(1.01 * (1 + share) * strength.max()))
    linear = np.clip(model.sign * linear_factor * model.linear, -most, most)
    reach = float(((1 + share) * strength + np.abs(linear)).max())
    fine = _fine_step(reach, model.size)
    is_settled = np.abs(linear) == most
    units = (_common_unit(model, linear[~is_settled]), 1.0 if model.is_whole else None)

    for step in (*(unit for unit in units if unit and unit >= fine), None):
        exact = step is not None
        step = step or fine
        fields = linear / step
        if exact and (np.abs(fields - np.rint(fields))[~is_settled] > 1e-6).any():
            continue
        matrix = _matrix(model, model.sign * pair_factor / step, exact)
        if matrix is not None:
            break
    assert matrix is not None and step is not None

    total, heaviest = np.zeros((2, model.size), np.int64)
    for rows in _polled_rows(model.size):
        fill_totals(matrix, rows.start, min(rows.stop, model.size), total, heaviest)
    field = (np.rint(fields) + share * pair_factor * total).astype(np.int32)
    ends = min(2 * model.pair_count // len(model.stored_terms.layers), model.size**2)
    graph = MatrixGraph(matrix, field, total, ends, int(strength.max() / step) + model.size)
    return MatrixEncoding(graph, Fraction(step) * Fraction(worth, 2), exact, strength / step, heaviest)
