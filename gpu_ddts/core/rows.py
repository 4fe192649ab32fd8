"""The one rule that decides feasibility, on the user's own numbers. docs/constraints.md states it.

Doubles decide wherever their error bound lets them, and exact arithmetic decides the rest.
"""

import numpy as np

from .._terms import Array, Rows, spans
from .rational import EPSILON, as_whole, is_fractional

TOLERANCE = 1e-6  # as MIP solvers have it. Eight digits and single precision are both within a tenth of it
MOST_OF_SMALLEST = 1e-3  # of a row's smallest coefficient, so that no variable's step is lost in a tolerance
# A coefficient within so many digits or so many decimal places, as a price is, was not rounded.
PLAIN_DIGITS = 6
PLAIN_PLACES = 2
AMOUNT_ERROR = 1e-6  # the share by which a violation in doubles may be off, at worst
SIDES = np.array([[-1], [1]])  # of a row's lower and upper bound


def _looks_rounded(magnitudes: Array) -> Array:
    digits_before_point = np.searchsorted(10.0 ** np.arange(PLAIN_DIGITS), magnitudes, "right")
    scale = 10.0 ** np.maximum(PLAIN_DIGITS - digits_before_point, PLAIN_PLACES)
    small = np.minimum(magnitudes, 2.0**40)
    return np.rint(small * scale) / scale != small


class RowCheck:
    """The judge of whether solutions meet a user's rows.

    Where an array has two sides, the first is for the lower bounds and the second for the upper ones.
    """

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.lengths = np.bincount(rows.entries.tails, minlength=len(rows.names))
        self.begins = np.cumsum(self.lengths) - self.lengths
        self.weights = rows.entries.weights.astype(np.float64, copy=False)
        self.bounds = np.array([rows.lower, rows.upper], np.float64)
        self.is_whole = ~self.by_row(np.logical_or, is_fractional(rows.entries.weights))
        self.is_whole &= ~is_fractional(rows.lower) & ~is_fractional(rows.upper)
        self.tolerances = np.zeros(len(rows.names)) if self.is_whole.all() else self._tolerances()

    def entries_of(self, row: int) -> slice:
        return slice(self.begins[row], self.begins[row] + self.lengths[row])

    def by_row(self, operation: np.ufunc, numbers: Array, empty: float = 0) -> Array:
        """Combine a number for each entry, along the last axis."""
        combined = np.full((*numbers.shape[:-1], len(self.lengths)), empty, numbers.dtype)
        if (is_used := self.lengths > 0).any():
            combined[..., is_used] = operation.reduceat(numbers, self.begins[is_used], axis=-1)
        return combined

    def _tolerances(self) -> Array:
        magnitudes = abs(self.weights)
        smallest = self.by_row(np.minimum, np.where(magnitudes > 0, magnitudes, np.inf), np.inf)
        largest_rounded = self.by_row(np.maximum, magnitudes * _looks_rounded(magnitudes))
        allowed = np.minimum(TOLERANCE * np.maximum(largest_rounded, 1), MOST_OF_SMALLEST * smallest)
        return np.where(self.is_whole, 0, allowed)

    @np.errstate(over="ignore", invalid="ignore")
    def overshoots(self, values: Array) -> tuple[Array, Array]:
        """Return how far past each bound each solution is, as [solution, side, row], and a bound on the
        error.
        """
        terms = self.weights * values[:, self.rows.entries.heads]
        activity = self.by_row(np.add, terms)[:, None]
        is_finite = np.isfinite(self.bounds)
        size = self.by_row(np.add, abs(terms))[:, None] + np.where(is_finite, abs(self.bounds), 0)
        is_exact = (self.is_whole & (size < 2.0**53)) | ~is_finite
        errors = np.where(is_exact, 0, (self.lengths + 4) * EPSILON * size)
        return np.where(is_finite, SIDES * (activity - self.bounds), -np.inf), errors

    def _exact_excesses(self, values: Array, solutions: Array, sides: Array, row_numbers: Array) -> Array:
        """Return the excess of each listed solution on a finite side of a row, in exact arithmetic."""
        rows = self.rows
        distinct, which = np.unique(row_numbers, return_inverse=True)
        lengths = self.lengths[distinct]
        entries = spans(self.begins[distinct], self.lengths[distinct])
        is_finite = np.isfinite(self.bounds[:, distinct])
        bounds = np.where(is_finite, [rows.lower[distinct], rows.upper[distinct]], 0)
        listed = np.concatenate([*bounds, self.tolerances[distinct], rows.entries.weights[entries]])
        whole, denominator = as_whole(listed, as_decimals=True)
        limits = whole[: 3 * len(distinct)].reshape(3, -1)
        weights = whole[3 * len(distinct) :]

        counts = lengths[which]
        places = spans((np.cumsum(lengths) - lengths)[which], counts)
        terms = weights[places] * values[np.repeat(solutions, counts), rows.entries.heads[entries[places]]]
        totals = np.cumsum(np.append(np.zeros(1, object), terms))
        ends = np.cumsum(counts)
        excess = (totals[ends] - totals[ends - counts] - limits[sides, which]) * SIDES[sides, 0]
        excess = np.where(excess > limits[2, which], excess, 0)
        is_whole = (excess % denominator == 0) | (abs(excess) > denominator * 10**300)
        excess[is_whole] //= denominator
        excess[~is_whole] /= denominator
        return excess

    def excesses(self, values: Array) -> Array:
        """Return by how much each row is broken, as [solution, row]. That is 0 for a row that holds."""
        overshoots, errors = self.overshoots(values)
        excess = np.where(overshoots > self.tolerances, overshoots, 0)
        with np.errstate(invalid="ignore"):
            holds = overshoots + errors <= self.tolerances
            is_measured = (overshoots - errors > self.tolerances) & (errors < AMOUNT_ERROR * overshoots)
        is_doubtful = ~(holds | (errors == 0) | (is_measured & ~self.is_whole))
        if is_doubtful.any():
            excess = excess.astype(object)
            excess[is_doubtful] = self._exact_excesses(values, *np.nonzero(is_doubtful))
        return excess.max(axis=1)
