"""Which of a user's constraints a solution breaks."""

import numpy as np

from .._terms import Array, Rows

TOLERANCE = 1e-9  # of a row's largest |coefficient|. A row of whole numbers has none


def _is_fractional(numbers: Array) -> Array:
    if numbers.dtype == object:
        return np.array([abs(number) < np.inf and number != int(number) for number in numbers], bool)
    return numbers != np.rint(numbers)


def by_row(rows: Rows, operation: np.ufunc, numbers: Array) -> Array:
    """Combine a number for each entry, along the last axis. An empty row gives 0."""
    counts = np.bincount(rows.entries.tails, minlength=len(rows.names))
    combined = np.zeros((*numbers.shape[:-1], len(counts)), numbers.dtype)
    if counts.any():
        begins = (np.cumsum(counts) - counts)[counts > 0]
        combined[..., counts > 0] = operation.reduceat(numbers, begins, axis=-1)
    return combined


def tolerances(rows: Rows) -> Array:
    weights = rows.entries.weights
    has_real_bound = _is_fractional(rows.lower) | _is_fractional(rows.upper)
    is_real = by_row(rows, np.logical_or, _is_fractional(weights)) | has_real_bound
    return TOLERANCE * is_real * by_row(rows, np.maximum, abs(weights)).astype(np.float64)


def excesses(rows: Rows, allowed: Array, values: Array) -> Array:
    """By how much each row is broken, for one solution or for each of several."""
    _, columns, weights = rows.entries
    activity = by_row(rows, np.add, weights * values[..., columns].astype(weights.dtype))
    excess = np.maximum(rows.lower - activity, activity - rows.upper)
    return np.where(excess > allowed, excess, 0)
