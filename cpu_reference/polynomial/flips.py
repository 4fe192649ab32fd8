"""Each variable's terms laid out beside it, and what its flip does to the fields of the others."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from .cooling import BLOCK
from .terms import Polynomial, is_false

SHORT = 4  # an entry holds the other literals of a term up to this degree, and only the number of any other
PARITY, AND, LONG = range(3)


class FlipLayout(NamedTuple):
    """A short term's entry is its weight, negated if the variable is, and `width` other literals. A long
    one's is the term's number."""

    terms: Polynomial
    begins: Array  # uint32: where each variable's PARITY, AND and LONG entries begin, and then their end
    entries: Array  # int32
    width: int  # 2 or 3. What is missing is the spare variable, which is always 1


@step
def spare_variable(size: int) -> int:
    """It lies behind the last block."""
    return (size + BLOCK - 1) // BLOCK * BLOCK


@step
def _kind(terms: Polynomial, term: int) -> int:
    is_long = terms.offsets[term + 1] - terms.offsets[term] > SHORT
    return LONG if is_long else PARITY if term < terms.parities else AND


@kernel
def _fill_entries(layout: FlipLayout) -> None:
    terms, begins, entries = layout.terms, layout.begins, layout.entries
    for term in range(len(terms.weights)):
        kind = _kind(terms, term)
        for at in range(terms.offsets[term], terms.offsets[term + 1]):
            begins[u64(3 * (terms.literals[u64(at)] >> 1) + kind)] += 1 if kind == LONG else layout.width + 1
    for at in range(1, len(begins)):
        begins[at] += begins[at - 1]
    for term in range(len(terms.weights) - 1, -1, -1):
        kind, first, end = (
            _kind(terms, term),
            np.int64(terms.offsets[term]),
            np.int64(terms.offsets[term + 1]),
        )
        for at in range(first, end):
            literal = np.int64(terms.literals[u64(at)])
            begins[u64(3 * (literal >> 1) + kind)] -= 1 if kind == LONG else layout.width + 1
            entry = np.int64(begins[u64(3 * (literal >> 1) + kind)])
            entries[u64(entry)] = term if kind == LONG else terms.weights[term] * (1 - 2 * (literal & 1))
            for slot in range(0 if kind == LONG else layout.width):
                other = first + slot + (first + slot >= at)
                spare = 2 * spare_variable(terms.size)
                entries[u64(entry + 1 + slot)] = (
                    np.int64(terms.literals[u64(other)]) if other < end else spare
                )


def lay_out_flips(terms: Polynomial) -> FlipLayout:
    lengths = np.diff(terms.offsets)
    width, short = 2 + bool((lengths == SHORT).any()), int(lengths.sum(where=lengths <= SHORT))
    entries = np.empty(width * short + len(terms.literals), np.int32)
    layout = FlipLayout(terms, np.zeros(3 * terms.size + 1, np.uint32), entries, width)
    _fill_entries(layout)
    return layout


@step
def _flip_parities(
    entries: Array, at: Any, end: Any, width: int, side: Array, field: Array, own: int
) -> None:
    """`own` is 1 if the variable is now 0."""
    while at < end:
        change, first, second = (
            2 * entries[at],
            u64(entries[at + u64(1)]) >> u64(1),
            u64(entries[at + u64(2)]) >> u64(1),
        )
        third = u64(entries[at + u64(width)]) >> u64(1)
        one, two, three = np.int64(side[first]) - 1, np.int64(side[second]) - 1, np.int64(0)
        if width == 3:
            three = np.int64(side[third]) - 1
        is_odd = one ^ two ^ three ^ -own
        change = (change ^ is_odd) - is_odd
        field[first] += (change ^ one) - one
        field[second] += (change ^ two) - two
        if width == 3:
            field[third] += (change ^ three) - three
        at += u64(width + 1)


@step
def _add(field: Array, literal: int, change: int) -> None:
    field[u64(literal >> 1)] += (change ^ -(literal & 1)) + (literal & 1)


@step
def _flip_ands(entries: Array, at: Any, end: Any, width: int, side: Array, field: Array, own: int) -> None:
    while at < end:
        change, first, second = (entries[at] ^ -own) + own, entries[at + u64(1)], entries[at + u64(2)]
        third = entries[at + u64(width)]
        one, two, three = is_false(side, first) - 1, is_false(side, second) - 1, np.int64(-1)
        if width == 3:
            three = is_false(side, third) - 1
            _add(field, third, change & one & two)
        _add(field, first, change & two & three)
        _add(field, second, change & one & three)
        at += u64(width + 1)


@step
def _flip_long(terms: Polynomial, term: int, variable: int, side: Array, field: Array) -> None:
    """An AND with two other false literals pulls on none, so it is seldom read to its end."""
    first, end, is_parity = terms.offsets[term], terms.offsets[term + 1], term < terms.parities
    count, change = 0, terms.weights[term]
    for at in range(first, end):
        literal = terms.literals[u64(at)]
        if literal >> 1 == variable:
            change *= 1 - 2 * is_false(side, literal)
        else:
            count += is_false(side, literal)
            if count > 1 and not is_parity:
                return
    for at in range(first, end):
        literal = terms.literals[u64(at)]
        others = count - is_false(side, literal)
        if literal >> 1 != variable:
            _add(field, literal, change * (2 - 4 * (others & 1) if is_parity else np.int64(others == 0)))


@step
def flip(layout: FlipLayout, variable: int, side: Array, field: Array) -> None:
    """Its own field stays as it is."""
    own, first, entries = np.int64(side[u64(variable)]), u64(3 * variable), layout.entries
    side[u64(variable)] = own ^ 1
    parities, ands = u64(layout.begins[first]), u64(layout.begins[first + u64(AND)])
    longs, end = u64(layout.begins[first + u64(LONG)]), u64(layout.begins[first + u64(3)])
    if layout.width == 2:
        _flip_parities(entries, parities, ands, 2, side, field, own)
        _flip_ands(entries, ands, longs, 2, side, field, own)
    else:
        _flip_parities(entries, parities, ands, 3, side, field, own)
        _flip_ands(entries, ands, longs, 3, side, field, own)
    for at in range(longs, end):
        _flip_long(layout.terms, entries[at], variable, side, field)
