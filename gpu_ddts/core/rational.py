"""Exact arithmetic on arrays of numbers: doubles, or Python's integers, floats and fractions as objects."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .._errors import InputError
from .._terms import Array

Exact = int | Fraction

EPSILON = 2.0**-52  # twice the relative error of one operation on doubles
DIGITS = 15  # a decimal of up to so many is the only one that short which rounds to its double
NO_PLACES = 99
LARGE = 1e9  # below this, a double is within 1e-7 of the number that it stands for


def decimal(number: Any) -> Exact:
    """Return a double as the decimal that it prints as, so 0.1 is a tenth."""
    return Fraction(Decimal(repr(float(number)))) if isinstance(number, float) else number


def losslessly(number: Any) -> Any:
    """Return an integer if the number is whole, a double if that prints as it, and otherwise a fraction."""
    if abs(number) > 1e307:
        raise InputError("a coefficient or a bound is beyond the range of a double")
    if number.denominator == 1:
        return int(number)
    return float(number) if decimal(float(number)) == number else number


def stored(number: Any) -> Any:
    """Return a user's number as a row keeps it. A double is near enough for a small one."""
    if abs(number) >= LARGE and isinstance(number, int | Fraction):
        return losslessly(number)
    return int(number) if abs(number) < math.inf and number == int(number) else float(number)


def is_fractional(numbers: Array) -> Array:
    """Return whether each number has a fractional part. Infinity has none."""
    doubles = numbers.astype(np.float64, copy=False)
    found = doubles != np.rint(doubles)
    if numbers.dtype == object:  # a fraction's double may be whole
        rest = np.isfinite(doubles) & ~found
        found[rest] = numbers[rest] % 1 != 0
    return found


def decimal_places(doubles: Array) -> Array:
    """Return the decimal places of each, or NO_PLACES if it is no decimal of up to DIGITS digits."""
    places = np.full(len(doubles), NO_PLACES)
    rest = np.flatnonzero(abs(doubles) < 10.0**DIGITS)
    for count in range(23):  # a double holds these powers of ten exactly
        digits = np.rint(doubles[rest] * 10.0**count)
        is_short = abs(digits) < 10.0**DIGITS
        fits = is_short & (digits / 10.0**count == doubles[rest])
        places[rest[fits]] = count
        rest = rest[is_short & ~fits]
        if not len(rest):
            break
    return places


def as_whole(numbers: Array, as_decimals: bool) -> tuple[Array, int]:
    """Return the numbers as Python's integers, and their common denominator.

    A double stands for its decimal if `as_decimals` says so, and otherwise for its binary value.
    """
    if numbers.dtype == np.int64:
        return numbers.astype(object), 1
    if numbers.dtype == np.float64 and as_decimals and len(numbers):
        scale = 10 ** int(decimal_places(numbers).max())
        if scale * abs(numbers).max() < 10**DIGITS and scale <= 10**22:
            return np.rint(numbers * scale).astype(np.int64).astype(object), scale
    listed = numbers.tolist()
    exact = decimal if as_decimals else lambda number: number
    ratios = {number: exact(number).as_integer_ratio() for number in set(listed)}
    common = math.lcm(*{denominator for _, denominator in ratios.values()})
    whole = {number: top * (common // bottom) for number, (top, bottom) in ratios.items()}
    return np.fromiter(map(whole.__getitem__, listed), object, len(listed)), common


def compact(whole: Array) -> Array:
    """Return Python's integers as int64, if no sum of them can overflow."""
    return whole.astype(np.int64) if abs(whole).sum() < 1 << 61 else whole


def exact_total(numbers: Array) -> Exact:
    if numbers.dtype != np.float64:
        return numbers.sum() if numbers.dtype == object else int(numbers.sum())
    numbers = numbers[numbers != 0]
    if not len(numbers):
        return 0
    mantissas, exponents = np.frexp(numbers)
    lower, upper = np.modf(mantissas * 2.0**27)  # doubles add up 2^26 such halves exactly
    least = int(exponents.min())
    total = 0
    for begin in range(0, len(numbers), 1 << 26):
        part = slice(begin, begin + (1 << 26))
        halves = (np.bincount(exponents[part] - least, half[part]).tolist() for half in (upper, lower))
        for shift, (high, low) in enumerate(zip(*halves)):
            total += ((int(high) << 26) + int(low * 2**26)) << shift
    return total * Fraction(2) ** (least - 53)


def rounded_towards(number: Exact, direction: int) -> int | float:
    """Return a whole number as it is, and any other as the nearest double in this direction."""
    if number.denominator == 1:
        return int(number)
    nearest = float(number)
    is_safe = direction * (Fraction(nearest) - number) >= 0
    return nearest if is_safe else math.nextafter(nearest, direction * math.inf)
