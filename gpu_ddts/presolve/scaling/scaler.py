"""From any numbers to integers: an objective's weights, a graph's for 32-bit gains, and those of rows.

Whatever is rounded anywhere is rounded here. Weights give the same integers in whatever unit they are.
"""

import math
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from ..._terms import Array

MAX_TOTAL = 1 << 54  # the sum of |weight| that presolve can double and add up in int64
MAX_MULTIPLE = 1 << 24  # real weights count as multiples of a unit only if none is a larger multiple
RESOLUTION = 1 << 44  # otherwise the largest weight becomes this, which is coarser than the noise of a double
TOLERANCE = 1e-13
ACTIVITY_BITS = 58  # of a row
REAL_ROW_BITS = 40  # of a real row's largest coefficient, so that rounding stays far below its tolerance


class Scaled(NamedTuple):
    integers: Array  # int64
    unit: Fraction
    exact: bool  # whether each weight is its integer times the unit
    lossy: bool = False  # whether some weight is off by more than the noise of a double


def common_divisor(weights: Array) -> int:
    """The first few weights mostly settle it."""
    is_coprime = np.gcd.reduce(weights[:256]) == 1
    return 1 if is_coprime else max(int(np.gcd.reduce(weights)), 1)


def whole(numbers: Array, direction: Literal["rint", "ceil", "floor"] = "rint") -> Array:
    """Doubles or Python's numbers as int64. Those beyond any activity, such as infinity, are clipped."""
    numbers = np.clip(numbers, -4 * 2.0**ACTIVITY_BITS, 4 * 2.0**ACTIVITY_BITS)
    if numbers.dtype == object:
        rounding: Any = round if direction == "rint" else getattr(math, direction)
        return np.array(list(map(rounding, numbers)), np.int64)
    return getattr(np, direction)(numbers).astype(np.int64)


def rounded(weights: Array, unit: float) -> Array:
    """Nearest multiples of `unit`, except that a weight too small to show keeps its sign."""
    multiples = whole(weights / unit)
    return np.where(multiples == 0, np.sign(weights), multiples).astype(np.int64)


def to_fit(weights: Array, total: int, limit: int) -> Scaled:
    """Integers in lowest terms, and rounded if `total`, a sum of their magnitudes, would exceed `limit`."""
    divisor = common_divisor(weights)
    lowest, total = weights // divisor if divisor > 1 else weights, total // divisor
    if total <= limit:
        return Scaled(lowest, Fraction(divisor), True)
    step = 2 * total / limit  # half the room is for what rounding adds
    return Scaled(rounded(lowest, step), divisor * Fraction(step), False, True)


def row_exponents(largest: Array, reach: Array, is_real: Array) -> Array:
    """The power of two that scales each row, from its largest |coefficient| and |activity|. A row of whole
    numbers stays as it is while its activity fits."""
    wanted = np.where(is_real, REAL_ROW_BITS - np.frexp(largest)[1], 0)
    room = ACTIVITY_BITS - np.frexp(reach)[1]
    return np.minimum(wanted, np.minimum(room, 1000))


def _largest_as_multiple(ratios: Array) -> int | None:
    """The least k for which k times each ratio in (0, 1] is an integer, to within rounding noise."""
    multiple = 1
    while True:
        scaled = ratios * multiple
        misfits = np.abs(scaled - np.rint(scaled)) > TOLERANCE * scaled
        if not misfits.any():
            return multiple
        misfit = float(ratios[misfits.argmax()])
        finer = math.lcm(multiple, Fraction(misfit).limit_denominator(MAX_MULTIPLE).denominator)
        if finer == multiple or finer > MAX_MULTIPLE:
            return None
        multiple = finer


def _binary_scale(weights: Array) -> int | None:
    """A small power of two that makes all whole, as it does the halves and quarters of a change to spins."""
    total = np.abs(weights).sum()
    for scale in (1 << bits for bits in range(9)):
        are_whole = ((part * scale % 1 == 0).all() for part in (weights[:99], weights))
        if total * scale < MAX_TOTAL and all(are_whole):
            return scale
    return None


def to_integers(weights: Array) -> Scaled:
    """`weights` are not zero, and are int64, float64, or Python's integers or fractions."""
    if weights.dtype == object:
        denominator = math.lcm(*(weight.denominator for weight in weights))
        unit = Fraction(math.gcd(*(int(weight * denominator) for weight in weights)) or 1, denominator)
        if sum(map(abs, weights)) <= MAX_TOTAL * unit:
            return Scaled((weights // unit).astype(np.int64), unit, True)
        return to_integers(weights.astype(np.float64))._replace(exact=False, lossy=True)
    if weights.dtype == np.int64:
        if (scaled := to_fit(weights, int(np.abs(weights).sum()), MAX_TOTAL)).exact:
            return scaled
        return to_integers(weights.astype(np.float64))._replace(exact=False, lossy=True)
    if len(weights) == 0:
        return Scaled(weights.astype(np.int64), Fraction(1), True)

    largest = float(np.abs(weights).max())
    ratios = weights / largest
    ratios = np.where(ratios == 0, np.sign(weights) * 1e-300, ratios)
    multiple = _largest_as_multiple(np.abs(ratios))
    if multiple is None and (scale := _binary_scale(weights)):
        scaled = to_integers((weights * scale).astype(np.int64))
        return scaled._replace(unit=scaled.unit / scale)
    steps = min(multiple or RESOLUTION, 1 << int(math.log2(MAX_TOTAL / 2 / np.abs(ratios).sum())))
    integers, unit = rounded(ratios, 1 / steps), Fraction(largest) / steps
    exact = steps == multiple and all(
        (Fraction(weight) / unit).denominator == 1 for weight in np.unique(np.abs(weights)).tolist()
    )
    return Scaled(integers, unit, exact, steps != multiple)
