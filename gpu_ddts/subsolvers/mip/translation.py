"""A user's model as a program for HiGHS, and solutions between the two."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._terms import Array
from ...core.model import Model
from ...core.rational import EPSILON
from ...presolve.constraints.columns import Columns
from ...presolve.constraints.energy import energy_of
from ...presolve.constraints.row_scaling import expansion_of
from ...presolve.graphs.encoding import Encoding
from .highs import Program

# HiGHS works to tolerances of about 1e-6. Its proofs are taken only where whole steps lie far above those.
TAME_COEFFICIENTS = (1e-3, 1e6)
TAME_RANGE = 1e6  # of a variable
TAME_OBJECTIVE = 1e9
SCALED_BITS = 12  # of the largest number of a row or an objective that is not tame


def _scale_to_fit(largest: Array) -> Array:
    """Return the factor that brings this number near 2^SCALED_BITS. It is a power of two, and so exact."""
    return np.ldexp(1.0, np.clip(SCALED_BITS - np.frexp(largest)[1], -900, 900))


def _columns(model: Model, linear: Array, in_bits: bool) -> Columns:
    """Return the user's variables, or the bits if rounding has left an integer's costs out of proportion."""
    columns = Columns(model.size, None if in_bits else model.integers)
    if model.is_linear and model.integers is not None:
        steps = model.integers.steps // columns.of(model.integers.steps)[columns.owner]
        if (columns.of(linear)[columns.owner] * steps != linear).any():
            return Columns(model.size, None)
    return columns


class _Rows(NamedTuple):
    """The user's rows over the bits, widened by all that rounding and tolerances can amount to."""

    matrix: sparse.csr_array
    lower: Array
    upper: Array
    are_tame: bool


@np.errstate(over="ignore", invalid="ignore")
def _rows_in_bits(model: Model) -> _Rows:
    expansion, lows = expansion_of(model)
    check = model.row_check
    row_numbers, variables, _ = check.rows.entries
    magnitudes = abs(check.weights)
    reach = check.by_row(np.add, magnitudes * (abs(lows) + expansion.sum(axis=1))[variables])
    size = reach + np.where(np.isfinite(check.bounds), abs(check.bounds), 0).max(axis=0)
    errors = np.where(check.is_whole & (size < 2.0**53), 0, (check.lengths + 4) * EPSILON * size)
    room = check.tolerances + errors

    largest = check.by_row(np.maximum, magnitudes)
    smallest = check.by_row(np.minimum, np.where(magnitudes > 0, magnitudes, np.inf), np.inf)
    is_tame = (smallest >= TAME_COEFFICIENTS[0]) & (largest <= TAME_COEFFICIENTS[1])
    scales = np.where(is_tame, 1, _scale_to_fit(largest))

    entries = check.weights * scales[row_numbers]
    matrix = sparse.csr_array((entries, (row_numbers, variables)), (len(room), len(lows)))
    activity_at_lows = check.by_row(np.add, check.weights * lows[variables])
    lower, upper = (check.bounds - activity_at_lows + [-room, room]) * scales
    return _Rows(matrix @ expansion, lower, upper, bool(is_tame.all()))


class Translation:
    """A model as a `program` for HiGHS.

    The program's rows hold wherever the user's do. Its costs, times `unit`, are the linear part of the
    `energy`. Its variables are the user's, counted from their lows, or else the bits.
    """

    def __init__(self, model: Model, encoding: Encoding, in_bits: bool = False) -> None:
        self.model = model
        self.encoding = encoding
        self.energy = energy_of(encoding.edges, model.size)
        linear = self.energy.linear
        self.columns = _columns(model, linear, in_bits)
        highs = self.columns.highs.astype(np.float64)

        divisor = int(np.gcd.reduce(linear)) or 1
        costs = (self.columns.of(linear) // divisor).astype(np.float64)
        self.has_whole_costs = not encoding.lossy and bool(abs(costs) @ highs <= TAME_OBJECTIVE)
        scale = 1.0 if self.has_whole_costs else float(_scale_to_fit(abs(costs).max(initial=0)))
        self.unit = divisor / Fraction(scale)

        rows = _rows_in_bits(model)
        self.has_tame_rows = rows.are_tame and bool(highs.max(initial=0) <= TAME_RANGE)
        matrix = sparse.csr_array(self.columns.of(rows.matrix))
        self.program = Program(costs * scale, highs, matrix, rows.lower, rows.upper)
