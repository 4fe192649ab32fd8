"""Numbers as a file writes them: doubles, or objects if a double would lose digits that were written out."""

import re
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..._terms import Array, Terms
from ...core.rational import DIGITS, LARGE, decimal, is_fractional, losslessly
from .words import Words

INFINITE = 1e30  # as a row's bound
_LARGEST = 1e300
_LONGEST = 400  # characters
_NUMBER = re.compile(rb"[+-]?((\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?|inf(inity)?)", re.I)
_FORTRAN = bytes.maketrans(b"dDE", b"eee")


def _in_full(word: bytes, double: float) -> Any:
    """A long mantissa before an exponent is a printed double."""
    mantissa, has_exponent, _ = word.translate(_FORTRAN).partition(b"e")
    if has_exponent and len(mantissa.replace(b".", b"").strip(b"+-0")) > DIGITS:
        return int(double) if double % 1 == 0 else double
    return losslessly(Fraction(Decimal(word.translate(_FORTRAN).decode())))


def _doubles(texts: list[bytes]) -> Array:
    """NaN for what is no number."""
    if not b"".join(texts).translate(None, b"0123456789.eE+-"):
        with suppress(ValueError):
            return np.fromiter(map(float, texts), np.float64, len(texts))
    return np.array([float(own.translate(_FORTRAN)) if _NUMBER.fullmatch(own) else np.nan for own in texts])


def read_numbers(words: Words, places: Array) -> Array:
    """Beyond 1e300, a number is infinite."""
    texts, which = words.distinct(places)
    doubles, lengths = _doubles(texts), np.fromiter(map(len, texts), np.intp, len(texts))
    words.refuse(places[np.isnan(doubles)[which]], "{} is not a number")
    words.refuse(places[(lengths > _LONGEST)[which]], "{} has too many digits")
    for at in np.flatnonzero(abs(doubles) < 1 / _LARGEST).tolist():
        if re.match(rb"[+-]?[0.]*[1-9]", texts[at]):
            words.refuse(places[which == at], "{} is too small for a double")
    doubles[abs(doubles) > _LARGEST] *= np.inf
    is_long = (lengths > DIGITS) | (abs(doubles) >= 10.0**DIGITS)
    doubtful = np.flatnonzero(is_long & np.isfinite(doubles) & (abs(doubles) >= LARGE)).tolist()
    full = [_in_full(texts[at], double) for at, double in zip(doubtful, doubles[doubtful].tolist())]
    if all(isinstance(own, float) or (isinstance(own, int) and abs(own) < 2**52) for own in full):
        return doubles[which]
    numbers = doubles.astype(object)
    numbers[doubtful] = full
    return numbers[which]


def check_finite(words: Words, places: Array, numbers: Array) -> None:
    words.refuse(places[abs(numbers) == np.inf], "a coefficient is infinite, at {}")


def halved(numbers: Array) -> Array:
    if numbers.dtype != object:
        return numbers / 2
    halves = (own / 2 if isinstance(own, float) else losslessly(Fraction(own, 2)) for own in numbers)
    return np.fromiter(halves, object, len(numbers))


@np.errstate(invalid="ignore")
def totals(numbers: Array, groups: Array, count: int) -> Array:
    """The sum of each group. It is exact if its numbers are large, and otherwise within 1e-7."""
    doubles = numbers.astype(np.float64)
    by_group = partial(np.bincount, groups, minlength=count)
    sums, sizes, lengths = by_group(doubles).astype(np.float64), by_group(abs(doubles)), by_group()
    is_whole = by_group(is_fractional(numbers)) == 0
    is_doubtful = np.isfinite(sizes) & (sizes >= np.where(is_whole, 2.0**40, LARGE))
    if not (is_doubtful & ((lengths > 1) | (numbers.dtype == object))).any():
        return sums
    exact, chosen = dict.fromkeys(np.flatnonzero(is_doubtful).tolist(), 0), is_doubtful[groups]
    for group, number in zip(groups[chosen].tolist(), numbers[chosen].tolist()):
        exact[group] += decimal(number)  # type: ignore[assignment]
    sums = sums.astype(object)
    sums[list(exact)] = list(map(losslessly, exact.values()))
    return sums


def like_terms_added(terms: Terms) -> Terms:
    """Each pair stays where it first occurs."""
    keys = terms.tails.astype(np.int64) << 32 | terms.heads + 1
    if np.diff(np.sort(keys)).all():
        return terms
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    added = terms.select(firsts)._replace(weights=totals(terms.weights, groups, len(firsts)))
    return added.select(np.argsort(firsts))


def row_bounds(right: Array, is_lower: Array, is_upper: Array) -> tuple[Array, Array]:
    lower = np.where(is_lower & (right > -INFINITE), right, -np.inf)
    return lower, np.where(is_upper & (right < INFINITE), right, np.inf)
