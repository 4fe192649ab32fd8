"""From any weights to integers. The result does not depend on the unit that the weights are in."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpu_reference.support.jit import Array

MAX_TOTAL = 1 << 54  # the sum of |weight| that presolve can double and add up in int64
MAX_MULTIPLE = 1 << 24  # real weights count as multiples of a unit only if none is a larger multiple
RESOLUTION = 1 << 44  # otherwise the largest weight becomes this, which is coarser than the noise of a double
TOLERANCE = 1e-13


class Scaled(NamedTuple):
    integers: Array  # int64
    unit: Fraction
    exact: bool  # whether each weight is its integer times the unit
    lossy: bool = False  # whether some weight is off by more than the noise of a double


def common_divisor(weights: Array) -> int:
    """The first few weights mostly settle it."""
    is_coprime = np.gcd.reduce(weights[:256]) == 1
    return 1 if is_coprime else max(int(np.gcd.reduce(weights)), 1)


def rounded(weights: Array, unit: float) -> Array:
    """Nearest multiples of `unit`, except that a weight too small to show keeps its sign."""
    multiples = np.rint(weights / unit)
    return np.where(multiples == 0, np.sign(weights), multiples).astype(np.int64)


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
        if total * scale < MAX_TOTAL and all(
            (part * scale % 1 == 0).all() for part in (weights[:99], weights)
        ):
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
        divisor = common_divisor(weights)
        if np.abs(weights).sum() <= MAX_TOTAL * divisor:
            return Scaled(weights // divisor if divisor > 1 else weights, Fraction(divisor), True)
        return to_integers(weights.astype(np.float64))._replace(exact=False, lossy=True)
    if len(weights) == 0:
        return Scaled(weights.astype(np.int64), Fraction(1), True)

    largest = float(np.abs(weights).max())
    ratios = weights / largest
    ratios = np.where(ratios == 0, np.sign(weights) * 1e-300, ratios)
    multiple = _largest_as_multiple(np.abs(ratios))
    if multiple is None and (scale := _binary_scale(weights)):
        whole = to_integers((weights * scale).astype(np.int64))
        return whole._replace(unit=whole.unit / scale)
    steps = min(multiple or RESOLUTION, 1 << int(math.log2(MAX_TOTAL / 2 / np.abs(ratios).sum())))
    integers, unit = rounded(ratios, 1 / steps), Fraction(largest) / steps
    exact = steps == multiple and all(
        (Fraction(weight) / unit).denominator == 1 for weight in np.unique(np.abs(weights)).tolist()
    )
    return Scaled(integers, unit, exact, steps != multiple)
