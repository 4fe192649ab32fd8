"""A user's model as a program for HiGHS, and solutions between the two."""

from fractions import Fraction

import numpy as np
from scipy import sparse

from .._terms import Array
from ..core.model import Model
from ..core.rational import EPSILON
from ..presolve.constraints.columns import Columns
from ..presolve.constraints.energy import energy_of
from ..presolve.constraints.row_scaling import expansion_of
from ..presolve.graphs.encoding import Encoding
from .highs import Program

# HiGHS works to tolerances of about 1e-6. Its proofs are taken only where whole steps lie far above those.
TAME_COEFFICIENTS, TAME_RANGE, TAME_OBJECTIVE = (1e-3, 1e6), 1e6, 1e9
SCALED_BITS = 12  # of the largest number of a row or an objective that is not tame


def _scale_to_fit(largest: Array) -> Array:
    """A power of two, which rounds nothing."""
    return np.ldexp(1.0, np.clip(SCALED_BITS - np.frexp(largest)[1], -900, 900))


class Translation:
    """The program's rows hold wherever the user's do. Its costs, times `unit`, are the linear part of the
    energy. Its variables are the user's, counted from their lows, or else the bits."""

    def __init__(self, model: Model, encoding: Encoding, in_bits: bool = False) -> None:
        self.model, self.encoding, self.energy = model, encoding, energy_of(encoding.edges, model.size)
        (expansion, lows), linear = expansion_of(model), self.energy.linear
        columns = Columns(model.size, None if in_bits else model.integers)
        if model.is_linear and model.integers is not None:
            steps = model.integers.steps // columns.of(model.integers.steps)[columns.owner]
            if (columns.of(linear)[columns.owner] * steps != linear).any():  # by rounding
                columns = Columns(model.size, None)
        self.columns, divisor = columns, int(np.gcd.reduce(linear)) or 1
        costs, highs = (
            (columns.of(linear) // divisor).astype(np.float64),
            columns.highs.astype(np.float64),
        )
        self.has_whole_costs = not encoding.lossy and bool(abs(costs) @ highs <= TAME_OBJECTIVE)
        scale = 1.0 if self.has_whole_costs else float(_scale_to_fit(abs(costs).max(initial=0)))
        self.unit = divisor / Fraction(scale)
        *rows, has_tame_rows = self._rows(expansion, lows)
        self.program = Program(costs * scale, highs, sparse.csr_array(columns.of(rows[0])), *rows[1:])
        self.has_tame_rows = has_tame_rows and bool(highs.max(initial=0) <= TAME_RANGE)

    @np.errstate(over="ignore", invalid="ignore")
    def _rows(self, expansion: sparse.csr_array, lows: Array) -> tuple[sparse.csr_array, Array, Array, bool]:
        check = self.model.row_check
        (numbers, variables, _), magnitudes = check.rows.entries, abs(check.weights)
        reach = check.by_row(np.add, magnitudes * (abs(lows) + expansion.sum(axis=1))[variables])
        size = reach + np.where(np.isfinite(check.bounds), abs(check.bounds), 0).max(axis=0)
        errors = np.where(check.is_whole & (size < 2.0**53), 0, (check.lengths + 4) * EPSILON * size)
        start, room = check.by_row(np.add, check.weights * lows[variables]), check.tolerances + errors
        largest = check.by_row(np.maximum, magnitudes)
        smallest = check.by_row(np.minimum, np.where(magnitudes > 0, magnitudes, np.inf), np.inf)
        is_tame = (smallest >= TAME_COEFFICIENTS[0]) & (largest <= TAME_COEFFICIENTS[1])
        scales = np.where(is_tame, 1, _scale_to_fit(largest))
        matrix = sparse.csr_array(
            (check.weights * scales[numbers], (numbers, variables)), (len(room), len(lows))
        )
        lower, upper = (check.bounds - start + [-room, room]) * scales
        return matrix @ expansion, lower, upper, bool(is_tame.all())
