"""From a user's rows to those that the search has: exactly wherever int64 can hold them, or else rounded."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._terms import Array
from ...core.model import Model
from ...core.polling import poll
from ...core.rational import DIGITS, LARGE, NO_PLACES, as_whole, decimal, decimal_places, is_fractional
from ...core.rows import RowCheck
from .big_m import without_big_m
from .integer_rows import IntegerRows, tidied

ACTIVITY_BITS = 58  # of a row
BEYOND = 1 << ACTIVITY_BITS + 2  # a bound that no activity reaches
BIG_M = 1 << 12  # times the smallest coefficient of its row. The kernel sees 16 bits of a typical one
ROUNDED_SHARE = 0.9  # of its tolerance that a rounded row gets. The rest is for what rounding moves
NEARLY_EXACT = 1e-3  # of a scaled row's unit: an error in its bound that moves it by no whole one


def expansion_of(model: Model) -> tuple[Any, Array]:
    """Return the matrix and the vector that turn bits into values."""
    if model.integers is not None:
        low, owner, steps = model.integers[:3]
        return sparse.csr_array((steps, (owner, np.arange(model.size))), (model.variables, model.size)), low
    is_spin = model.kind == "ising"
    identity = sparse.eye_array(model.size, dtype=np.int64, format="csr")
    return identity * (1 + is_spin), np.full(model.size, -is_spin)


class _Scaled(NamedTuple):
    """Rows in whole numbers, for values that count from their variable's lower bound."""

    weights: Array  # by entry
    low: Array  # by row, like the rest
    high: Array
    unit: Array
    is_exact: Array


def _in_integers(
    check: RowCheck, row: int, lows: Array, ranges: Array
) -> tuple[Array, int, int, float, bool]:
    """Return one row of `_Scaled`, computed in Python's integers.

    It is rounded only if its lowest terms are too large.
    """
    _, columns, weights = check.rows.entries.select(check.entries_of(row))
    weights, scale = as_whole(weights, as_decimals=True)
    ranges = ranges[columns].astype(object)
    start = weights @ lows[columns].astype(object)
    tolerance = decimal(check.tolerances[row])
    weights = weights * (ranges > 0)
    lower = check.rows.lower[row]
    upper = check.rows.upper[row]
    reach = abs(weights) @ ranges
    low = -reach if lower == -math.inf else math.ceil((decimal(lower) - tolerance) * scale) - start
    high = reach if upper == math.inf else math.floor((decimal(upper) + tolerance) * scale) - start
    if reach >> ACTIVITY_BITS:
        one_row = np.zeros(len(weights), np.intp)
        bounds = np.array([[low], [high]], object)
        weights, (low,), (high,) = without_big_m(one_row, weights, ranges, bounds[0], bounds[1])
    divisor = math.gcd(*weights) or 1
    weights = weights // divisor
    low = -(-low // divisor)
    high = high // divisor
    shift = max(int(abs(weights) @ ranges).bit_length() - ACTIVITY_BITS, 0)
    if shift:
        half = 1 << (shift - 1)
        nearest, low, high = ((number + half) >> shift for number in (weights, low, high))
        weights = np.where(nearest == 0, np.sign(weights), nearest)
    low, high = (min(max(bound, -BEYOND), BEYOND) for bound in (low, high))
    unit = min(divisor << shift, scale << 900) / scale  # capped, so that a double holds it
    return weights, low, high, unit, not shift


@np.errstate(over="ignore", invalid="ignore")
def _in_doubles(check: RowCheck, lows: Array, ranges: Array) -> tuple[_Scaled, Array]:
    """Scale all rows at once. Also return those whose numbers are too large for doubles.

    A row of decimals is scaled by a power of ten, and any other by a power of two.
    """
    entry_rows, columns, _ = check.rows.entries
    weights = check.weights * (ranges[columns] > 0)
    reach = check.by_row(np.add, abs(weights) * ranges[columns])
    places = decimal_places(weights)
    row_places = check.by_row(np.maximum, places)
    is_decimal = row_places < NO_PLACES
    spare_bits = np.minimum(ACTIVITY_BITS - np.frexp(reach)[1], 1000)
    scale = np.where(is_decimal, 10.0**row_places, 2.0**spare_bits)
    digits = np.rint(weights * np.where(is_decimal[entry_rows], 10.0**places, scale[entry_rows])).astype(
        np.int64
    )
    integers = digits * 10 ** np.where(is_decimal[entry_rows], row_places[entry_rows] - places, 0)

    (overshoots,), (errors,) = check.overshoots(lows[None])
    room = (check.tolerances - overshoots) * scale
    doubt = errors * scale
    is_out_of_reach = abs(overshoots) - errors > 2 * (reach + check.tolerances)
    is_sharp = is_decimal & (doubt < NEARLY_EXACT)
    limits = np.where(is_sharp, room + doubt, (ROUNDED_SHARE * check.tolerances - overshoots) * scale)
    limits = np.floor(np.clip(np.nan_to_num(limits), -BEYOND, BEYOND)).astype(np.int64)
    is_certain = is_out_of_reach | (is_sharp & (np.floor(room - doubt) == limits))
    is_near_enough = is_out_of_reach | is_sharp | (errors < (1 - ROUNDED_SHARE) / 2 * check.tolerances)
    largest = check.by_row(np.maximum, abs(weights))
    is_large = (largest >= 10.0**DIGITS) | ~(reach * scale <= 2.0**ACTIVITY_BITS)
    if check.rows.entries.weights.dtype == object:
        may_be_no_double = (abs(weights) >= LARGE) & is_fractional(check.rows.entries.weights)
        is_large |= check.by_row(np.logical_or, may_be_no_double)
    scaled = _Scaled(integers, -limits[0], limits[1], 1 / scale, is_decimal & is_certain.all(axis=0))
    return scaled, np.flatnonzero(is_large | ~is_near_enough.all(axis=0))


def scaled_rows(model: Model) -> tuple[IntegerRows, bool]:
    """Return the search's rows, and whether they hold for just the solutions for which the user's do."""
    check = model.row_check
    expansion, lows = expansion_of(model)
    entry_rows, columns, _ = check.rows.entries
    ranges = expansion.sum(axis=1)
    (weights, low, high, unit, is_exact), too_large = _in_doubles(check, lows, ranges)
    for row in too_large.tolist():
        poll()
        entries = check.entries_of(row)
        weights[entries], low[row], high[row], unit[row], is_exact[row] = _in_integers(
            check, row, lows, ranges
        )
    smallest = check.by_row(np.minimum, np.where(weights == 0, BEYOND, abs(weights)))
    is_wide = check.by_row(np.maximum, abs(weights)) // BIG_M > smallest
    if is_wide.any():
        wide = is_wide[entry_rows]
        weights[wide], lower, upper = without_big_m(
            entry_rows[wide], weights[wide], ranges[columns[wide]], low, high
        )
        low[is_wide] = lower[is_wide]
        high[is_wide] = upper[is_wide]
    matrix = sparse.csr_array((weights, (entry_rows, columns)), (len(low), len(lows)))
    return tidied(IntegerRows(matrix @ expansion, low, high, unit)), bool(is_exact.all())
