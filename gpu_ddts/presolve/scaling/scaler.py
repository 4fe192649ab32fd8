"""From any numbers to integers: an objective's weights, and a graph's for 32-bit gains.

Weights give the same integers in whatever unit they are.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._terms import Array

MAX_TOTAL = 1 << 54  # the sum of |weight| that presolve can double and add up in int64
MAX_MULTIPLE = 1 << 24  # real weights count as multiples of a unit only if none is a larger multiple
RESOLUTION = 1 << 44  # otherwise the largest weight becomes this, which is coarser than the noise of a double
TOLERANCE = 1e-13


class Scaled(NamedTuple):
    """Weights as whole multiples of one unit."""

    integers: Array  # int64
    unit: Fraction
    exact: bool  # whether each weight is its integer times the unit
    lossy: bool = False  # whether some weight is off by more than the noise of a double

    def error(self) -> Fraction:
        """Return a bound on the sum of what each weight is off by."""
        if self.lossy:
            return 2 * self.unit * len(self.integers)
        if self.exact:
            return Fraction(0)
        return Fraction(4 * TOLERANCE) * self.unit * int(np.abs(self.integers).sum())


def common_divisor(weights: Array) -> int:
    """Return the greatest common divisor. The first few weights mostly settle it."""
    is_coprime = np.gcd.reduce(weights[:256]) == 1
    return 1 if is_coprime else max(int(np.gcd.reduce(weights)), 1)


def rounded(weights: Array, unit: float) -> Array:
    """Return the nearest multiples of `unit`, except that a weight too small to show keeps its sign."""
    multiples = np.rint(weights / unit)
    if not multiples.all():
        multiples = np.where(multiples == 0, np.sign(weights), multiples)
    return multiples.astype(np.int64)


def to_fit(weights: Array, total: int, limit: int) -> Scaled:
    """Return integers in lowest terms. They are rounded if `total`, a sum of magnitudes, exceeds `limit`."""
    divisor = common_divisor(weights)
    lowest = weights // divisor if divisor > 1 else weights
    total = total // divisor
    if total <= limit:
        return Scaled(lowest, Fraction(divisor), True)
    step = 2 * total / limit  # half the room is for what rounding adds
    return Scaled(rounded(lowest, step), divisor * Fraction(step), False, True)


def _largest_as_multiple(ratios: Array) -> int | None:
    """Return the least k for which k times each ratio in (0, 1] is whole, to within rounding noise."""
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


def _binary_scale(weights: Array, limit: int) -> int | None:
    """Return a small power of two that makes all weights whole, as after a change from bits to spins."""
    total = np.abs(weights).sum()
    for scale in (1 << bits for bits in range(9)):
        are_whole = ((part * scale % 1 == 0).all() for part in (weights[:99], weights))
        if total < limit / scale and all(are_whole):
            return scale
    return None


def _through_doubles(weights: Array, limit: int) -> Scaled:
    """Round integers that are too large. Python's may be beyond the range of a double."""
    divisor = 1 << max(int(np.abs(weights).max()).bit_length() - 1000, 0)
    doubles = (weights / divisor).astype(np.float64)
    scaled = to_integers(np.where(doubles == 0, np.where(weights > 0, 5e-324, -5e-324), doubles), limit)
    return Scaled(scaled.integers, scaled.unit * divisor, False, scaled.lossy)


def to_integers(weights: Array, limit: int = MAX_TOTAL) -> Scaled:
    """Return the weights as integers whose magnitudes add up to `limit` at most.

    The weights are not zero, and are int64, float64 or Python's integers.
    """
    if weights.dtype == object:
        divisor = math.gcd(*weights) or 1
        if np.abs(weights).sum() <= limit * divisor:
            return Scaled((weights // divisor).astype(np.int64), Fraction(divisor), True)
        return _through_doubles(weights, limit)
    if weights.dtype == np.int64:
        scaled = to_fit(weights, int(np.abs(weights).sum()), limit)
        return scaled if scaled.exact else _through_doubles(weights, limit)
    if len(weights) == 0:
        return Scaled(weights.astype(np.int64), Fraction(1), True)

    largest = float(np.abs(weights).max())
    ratios = weights / largest
    if not ratios.all():
        ratios = np.where(ratios == 0, np.sign(weights) * 1e-300, ratios)
    multiple = _largest_as_multiple(np.abs(ratios[:256])) and _largest_as_multiple(np.abs(ratios))
    if multiple is None and (scale := _binary_scale(weights, limit)):
        scaled = to_integers((weights * scale).astype(np.int64), limit)
        return scaled._replace(unit=scaled.unit / scale)
    room_bits = max(int(math.log2(limit / 2 / np.abs(ratios).sum())), 0)
    steps = min(multiple or RESOLUTION, 1 << room_bits)
    integers = rounded(ratios, 1 / steps)
    unit = Fraction(largest) / steps
    exact = steps == multiple and all(
        (Fraction(weight) / unit).denominator == 1 for weight in np.unique(np.abs(weights)).tolist()
    )
    return Scaled(integers, unit, exact, steps != multiple)
