"""Sums of terms in an LP file, and its objective.

Patterns are over the kinds of `Tokens`, and one more: `e` is a right side that ends its line, and so is no
coefficient of a name on the next.
"""

import re
from typing import NamedTuple

import numpy as np

from ..._terms import Array, Terms
from .numerals import check_finite, halved
from .tokens import Tokens


def _sum_of(term: str, with_its_sign: str) -> str:
    return f"(?:[+-]*(?:{term})(?:[+-]+(?:{term})|{with_its_sign})*)"


CONSTANT = "[+-]*[nNe]"
_PRODUCTS = _sum_of(r"[nN]?v(?:\^n|\*v)", r"Nv(?:\^n|\*v)")
LEFT_SIDE = _sum_of(rf"[nN]v?|v|\[{_PRODUCTS}?\](?:/n)?", "Nv?")
_OBJECTIVE = "L?" + _sum_of(rf"[nN]v?|v|\[{_PRODUCTS}?\]/n", "Nv?") + "?"
_BRACKET_SO_FAR = rf"[+-]*\[{_PRODUCTS}?(?:\]/?|[+-]*[nN]?v?[*^]?)"


class Sum(NamedTuple):
    places: Array  # of each term's first name, or of its number if it is a constant
    terms: Terms  # of the names' numbers, with -1 for none


def mark_right_sides(tokens: Tokens) -> None:
    ends_its_line = np.diff(tokens.lines) > 0
    numbers = 2 + np.flatnonzero(tokens.are("nN")[2:-1] & ends_its_line[2:])
    before = np.where(tokens.are("+-", numbers - 1), numbers - 2, numbers - 1)
    tokens.kinds[numbers[tokens.are("<>=", before)]] = ord("e")


def signed_numbers(tokens: Tokens, values: Array, part: slice, places: Array, numbers: Array) -> Array:
    """The values at `numbers`, with the signs that come between one of the `places` and the one before."""
    minuses = np.cumsum(tokens.kinds[part] == ord("-"), dtype=np.int32)[places - part.start]
    return np.where(np.diff(minuses, prepend=0) & 1, -values[numbers], values[numbers])


def _with_products(tokens: Tokens, values: Array, part: slice, found: Sum) -> Sum:
    """An opening bracket is among the terms so far, and has the sign of all that it holds."""
    places, (_, heads, weights) = found
    twos = part.start + np.flatnonzero(tokens.are("^/", part)) + 1
    tokens.refuse(twos[values[twos] != 2], "only 2 may follow ^ or /, and not {}")
    is_opening, products = tokens.are("[", places), np.flatnonzero(tokens.are("*^", places + 1))
    brackets = np.cumsum(is_opening)[products] - 1
    closings = part.start + np.flatnonzero(tokens.are("]", part))
    negated = products[weights[is_opening][brackets] < 0]
    halves = products[tokens.are("/", closings + 1)[brackets]]
    weights[negated] *= -1
    weights[halves] = halved(weights[halves])
    is_square = tokens.are("^", places[products] + 1)
    heads[products] = tokens.name_numbers[places[products] + 2 * ~is_square]
    return Sum(places[~is_opening], found.terms.select(~is_opening))


def read_sum(tokens: Tokens, values: Array, part: slice, begins: Array, skipped: Array) -> Sum:
    """All terms of statements that fit the grammar, but for those at the `skipped` places."""
    before = slice(part.start - 1, part.stop - 1)
    has_coefficient = tokens.are("v", part) & tokens.are("nN", before)
    has_coefficient[begins - part.start] = False
    is_last = tokens.are("vnNe[", part) & ~tokens.are("^/*", before)
    is_last[:-1] &= ~has_coefficient[1:]
    is_last[skipped - part.start] = False
    places = part.start + np.flatnonzero(is_last)
    weights = signed_numbers(tokens, values, part, places, places - has_coefficient[is_last])
    found = Sum(places, Terms(tokens.name_numbers[places], np.full(len(places), -1), weights))
    return _with_products(tokens, values, part, found) if tokens.are("[", part).any() else found


def check_bracket(tokens: Tokens, part: slice) -> None:
    """Fail within a bracket, if the part begins with one, since the grammar did not take it."""
    if re.match(rb"[+-]*\[", tokens.kinds[part].tobytes()):
        tokens.expected(tokens.end_of(_BRACKET_SO_FAR, part), "products, as in [ 2 x * y + x ^ 2 ] / 2")


def read_objective(tokens: Tokens, values: Array, part: slice) -> Terms:
    rest = slice(tokens.end_of(_OBJECTIVE, part), part.stop)
    if rest.start < rest.stop:
        check_bracket(tokens, rest)
        tokens.expected(tokens.end_of("[+-]*", rest), "a term with its sign, or a section")
    places, terms = read_sum(tokens, values, part, *np.zeros((2, 0), np.intp))
    check_finite(tokens, places, terms.weights)
    return terms
