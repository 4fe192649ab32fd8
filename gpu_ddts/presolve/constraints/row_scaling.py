"""From a user's rows to those that the search has: exactly wherever int64 can hold them, or else rounded."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from ..._terms import Array
from ...core.model import Model
from ...core.rational import DIGITS, NO_PLACES, as_whole, decimal, decimal_places
from ...core.rows import RowCheck
from .integer_rows import IntegerRows, tidied

ACTIVITY_BITS = 58  # of a row
BEYOND = 1 << ACTIVITY_BITS + 2  # a bound that no activity reaches
ROUNDED_SHARE = 0.9  # of its tolerance that a rounded row gets. The rest is for what rounding moves
NEARLY_EXACT = 1e-3  # of a scaled row's unit: an error in its bound that moves it by no whole one


def _expansion(model: Model) -> tuple[Any, Array]:
    """The matrix and the vector that turn bits into values."""
    if model.integers is not None:
        low, owner, steps = model.integers[:3]
        return sparse.csr_array((steps, (owner, np.arange(model.size))), (model.variables, model.size)), low
    is_spin = model.kind == "ising"
    identity = sparse.eye_array(model.size, dtype=np.int64, format="csr")
    return identity * (1 + is_spin), np.full(model.size, -is_spin)


def _with_small_coefficients(weights: Array, ranges: Array, low: Any, high: Any) -> tuple[Array, int, int]:
    """The same row, for positive weights on values from 0, with each big M no larger than its job needs."""
    for _ in range(2):  # the second time on the values counted from the top
        is_covering = high >= weights @ ranges
        weights = np.minimum(weights, max(low, 0) if is_covering else max(high, 0) + 1)
        total = weights @ ranges
        low, high = 0 if is_covering else total - high, total - low
    return weights, low, high


def _exact_row(check: RowCheck, row: int, lows: Array, ranges: Array) -> tuple[Array, int, int, float, bool]:
    """In Python's integers: its coefficients, both bounds, its unit, and whether it was not rounded."""
    _, columns, weights = check.rows.entries.select(
        slice(check.begins[row], check.begins[row] + check.lengths[row])
    )
    (weights, scale), ranges = as_whole(weights, as_decimals=True), ranges[columns].astype(object)
    signs, start = np.where(weights < 0, -1, 1), weights @ lows[columns].astype(object)
    start += np.minimum(weights, 0) @ ranges  # a variable with a negative coefficient counts from the top
    weights, tolerance = abs(weights) * (ranges > 0), decimal(check.tolerances[row])
    lower, upper = (own[row : row + 1].tolist()[0] for own in (check.rows.lower, check.rows.upper))
    total = weights @ ranges
    low = 0 if lower == -math.inf else math.ceil((decimal(lower) - tolerance) * scale) - start
    high = total if upper == math.inf else math.floor((decimal(upper) + tolerance) * scale) - start
    if total >> ACTIVITY_BITS:
        weights, low, high = _with_small_coefficients(weights, ranges, low, high)
    divisor = math.gcd(*weights) or 1
    weights, low, high = weights // divisor, -(-low // divisor), high // divisor
    if shift := max(int(weights @ ranges).bit_length() - ACTIVITY_BITS, 0):
        half = 1 << shift - 1
        weights, low, high = (
            np.maximum(weights + half >> shift, weights > 0),
            low + half >> shift,
            high + half >> shift,
        )
    weights = weights * signs
    low, high = (min(max(own + np.minimum(weights, 0) @ ranges, -BEYOND), BEYOND) for own in (low, high))
    return weights, low, high, min(divisor << shift, scale << 900) / scale, not shift


@np.errstate(over="ignore", invalid="ignore")
def scaled_rows(model: Model) -> tuple[IntegerRows, bool]:
    """Also whether they hold for just the solutions for which the user's do.

    A row of decimals is scaled by a power of ten, and any other by a power of two. Doubles do that for most
    rows at once. Those whose numbers are too large for them go one at a time.
    """
    check, (expansion, lows) = model.row_check, _expansion(model)
    (numbers, columns, _), ranges = check.rows.entries, expansion.sum(axis=1)
    weights = check.weights * (ranges[columns] > 0)
    reach, places = check.by_row(np.add, abs(weights) * ranges[columns]), decimal_places(weights)
    row_places = check.by_row(np.maximum, places)
    is_decimal, is_large = row_places < NO_PLACES, check.by_row(np.maximum, abs(weights)) >= 10.0**DIGITS
    scale = np.where(
        is_decimal, 10.0**row_places, 2.0 ** np.minimum(ACTIVITY_BITS - np.frexp(reach)[1], 1000)
    )
    digits = np.rint(weights * np.where(is_decimal[numbers], 10.0**places, scale[numbers]))
    integers = digits.astype(np.int64) * 10 ** np.where(is_decimal[numbers], row_places[numbers] - places, 0)

    overshoots, errors = (own[0] for own in check.overshoots(lows[None]))
    room, doubt = (check.tolerances - overshoots) * scale, errors * scale
    is_far = abs(overshoots) - errors > 2 * (reach + check.tolerances)
    is_near_enough = is_decimal & (doubt < NEARLY_EXACT)
    limits = np.where(is_near_enough, room + doubt, (ROUNDED_SHARE * check.tolerances - overshoots) * scale)
    limits = np.floor(np.clip(np.nan_to_num(limits), -BEYOND, BEYOND))
    is_exact = is_decimal & (is_far | (is_near_enough & (np.floor(room - doubt) == limits))).all(axis=0)
    is_known = is_far | is_near_enough | (errors < (1 - ROUNDED_SHARE) / 2 * check.tolerances)
    is_plain = is_known.all(axis=0) & ~is_large & (reach * scale <= 2.0**ACTIVITY_BITS)

    low, high, unit = -limits[0].astype(np.int64), limits[1].astype(np.int64), 1 / scale
    for row in np.flatnonzero(~is_plain).tolist():
        own = slice(check.begins[row], check.begins[row] + check.lengths[row])
        integers[own], low[row], high[row], unit[row], is_exact[row] = _exact_row(check, row, lows, ranges)
    matrix = sparse.csr_array((integers, (numbers, columns)), (len(low), model.variables))
    return tidied(IntegerRows(matrix @ expansion, low, high, unit)), bool(is_exact.all())
