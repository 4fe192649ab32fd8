"""Numbers as a file writes them: doubles, or objects if a double would lose digits that were written out."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..._terms import Array, Terms
from ...core.rational import DIGITS, LARGE, decimal, losslessly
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


def read_numbers(words: Words, places: Array) -> Array:
    """Beyond 1e300, a number is infinite."""
    texts = words.words[places]
    listed = texts.tolist()
    try:
        if b"".join(listed).translate(None, b"0123456789.eE+-"):
            raise ValueError
        doubles = np.fromiter(map(float, listed), np.float64, len(listed))
    except ValueError:
        known = {word: float(word.translate(_FORTRAN)) for word in set(listed) if _NUMBER.fullmatch(word)}
        doubles = np.array([known.get(word, np.nan) for word in listed], np.float64)
        words.refuse(places[np.isnan(doubles)], "{} is not a number")
    small = np.flatnonzero(abs(doubles) < 1 / _LARGEST)
    if lost := {word for word in set(texts[small].tolist()) if re.match(rb"[+-]?[0.]*[1-9]", word)}:
        words.refuse(places[[word in lost for word in listed]], "{} is too small for a double")
    doubles[abs(doubles) > _LARGEST] *= np.inf

    large = np.flatnonzero(np.isfinite(doubles) & (abs(doubles) >= LARGE))
    lengths = np.fromiter(map(len, texts[large]), np.intp, len(large))
    words.refuse(places[large[lengths > _LONGEST]], "{} has too many digits")
    large = large[(lengths > DIGITS) | (abs(doubles[large]) >= 10.0**DIGITS)]
    full = {
        word: _in_full(word, double)
        for word, double in dict(zip(texts[large], doubles[large].tolist())).items()
    }
    if all(isinstance(own, float) or (isinstance(own, int) and abs(own) < 2**52) for own in full.values()):
        return doubles
    numbers = doubles.astype(object)
    numbers[large] = [full[word] for word in texts[large]]
    return numbers


def check_finite(words: Words, places: Array, numbers: Array) -> None:
    words.refuse(places[abs(numbers) == np.inf], "a coefficient is infinite, at {}")


def halved(numbers: Array) -> Array:
    if numbers.dtype != object:
        return numbers / 2
    return np.array(
        [own / 2 if isinstance(own, float) else losslessly(Fraction(own, 2)) for own in numbers], object
    )


@np.errstate(invalid="ignore")
def totals(numbers: Array, groups: Array, count: int) -> Array:
    """The sum of each group. It is exact if its numbers are large, and otherwise within 1e-7."""
    doubles = numbers.astype(np.float64)
    sums, sizes, lengths = (
        np.bincount(groups, own, count).astype(np.float64) for own in (doubles, abs(doubles), None)
    )
    is_whole = np.bincount(groups, doubles != np.rint(doubles), count) == 0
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
    return (
        terms.select(firsts)
        ._replace(weights=totals(terms.weights, groups, len(firsts)))
        .select(np.argsort(firsts))
    )


def row_bounds(right: Array, is_lower: Array, is_upper: Array) -> tuple[Array, Array]:
    lower = np.where(is_lower & (right > -INFINITE), right, -np.inf)
    return lower, np.where(is_upper & (right < INFINITE), right, np.inf)
