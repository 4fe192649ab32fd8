"""Each variable's terms laid out beside it, and what its flip does to the fields of the others.

Any term is a constant plus a multiple of a product of factors: spins, bits x, or x - 1 for negated bits. So a
flip changes another variable's field by a coefficient times the factors of the rest.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.vector import prefetch
from .cooling import BLOCK
from .terms import Polynomial, is_false

SHORT = 4  # an entry holds the other factors of a term up to this degree, and only the number of any other
LINE, MOST_LINES = 16, 8  # entries in a line of the cache
SLOW_READS = 10**8  # of literals of long terms in a sweep, which then takes about a tenth of a second
SPIN = 2  # a variable has four factors in a row: x, x - 1, its spin, and a gap
FACTORS = np.array([[0, -1, -1, 0], [1, 0, 1, 0]], np.int8).view(np.int32).ravel()  # at 0, and at 1


class FlipLayout(NamedTuple):
    """A short term's entry is its coefficient and the places of `width` other factors."""

    terms: Polynomial
    begins: Array  # uint32: where each variable's short and long entries begin, and then their end
    entries: Array  # int32
    is_coupled: Array  # uint8: whether a flip may change a later field in its own block
    width: int  # 2 or 3. What is missing is the spare variable, which is always 1
    lines: int  # that a typical variable's entries take
    is_slow: bool  # whether its long terms make a sweep too long to finish once the run is stopped


class Replica(NamedTuple):
    """Each has whole blocks of variables, and then the spare one."""

    side: Array  # uint8
    field: Array  # int32
    factors: Array  # int8
    all_factors: Array  # the same, as an int32 for each variable


def new_replica(size: int) -> Replica:
    padded = -(-size // BLOCK) * BLOCK + 1
    side, field, factors = np.zeros(padded, np.uint8), np.zeros(padded, np.int32), np.full(padded, FACTORS[1])
    return Replica(side, field, factors.view(np.int8), factors)


@step
def _write_entries(layout: FlipLayout, term: int, first: int, end: int) -> None:
    """Of a short term, each before those that its variable has."""
    terms, begins, entries = layout[:3]
    is_parity, coefficient = term < terms.parities, terms.weights[term] * (1 + (term < terms.parities))
    for at in range(first, end):
        coefficient *= 1 - 2 * np.int64(terms.literals[u64(at)] & 1)
    spare = 4 * ((terms.size + BLOCK - 1) // BLOCK * BLOCK)
    for at in range(first, end):
        own = u64(terms.literals[u64(at)]) & ~u64(1)
        entry = begins[own] = begins[own] - u64(layout.width + 1)
        entries[entry] = coefficient
        for slot in range(layout.width):
            other = first + slot + (first + slot >= at)
            literal = np.int64(terms.literals[u64(min(other, end - 1))])
            place = 4 * (literal >> 1) + (SPIN if is_parity else literal & 1)
            layout.is_coupled[own >> u64(1)] |= 0 < (literal & -2) - np.int64(own) < 2 * BLOCK
            entries[entry + u64(1 + slot)] = place if other < end else spare


@kernel
def _fill_entries(layout: FlipLayout) -> None:
    terms, begins, entries = layout[:3]
    for term in range(len(terms.weights)):
        is_long = terms.offsets[term + 1] - terms.offsets[term] > SHORT
        for at in range(terms.offsets[term], terms.offsets[term + 1]):
            begins[u64(terms.literals[u64(at)]) & ~u64(1) | u64(is_long)] += (
                1 if is_long else layout.width + 1
            )
    for at in range(1, len(begins)):
        begins[at] += begins[at - 1]
    for term in range(len(terms.weights)):
        first, end = np.int64(terms.offsets[term]), np.int64(terms.offsets[term + 1])
        if end - first <= SHORT:
            _write_entries(layout, term, first, end)
            continue
        for at in range(first, end):
            own = u64(terms.literals[u64(at)]) | u64(1)
            begins[own] -= 1
            layout.is_coupled[own >> u64(1)] = 1
            entries[begins[own]] = term


def lay_out_flips(terms: Polynomial) -> FlipLayout:
    by_degree = np.bincount(terms.offsets[1:] - terms.offsets[:-1], minlength=SHORT + 1)
    counts = by_degree[: SHORT + 1].tolist()
    long_reads = by_degree[SHORT + 1 :] @ np.arange(SHORT + 1.0, len(by_degree)) ** 2
    width, short = 2 + (counts[SHORT] > 0), sum(degree * count for degree, count in enumerate(counts))
    entries = np.empty(width * short + len(terms.literals), np.int32)
    lines = min(len(entries) // (LINE * terms.size) + 2, MOST_LINES)
    begins, is_coupled = np.zeros(2 * terms.size + 1, np.uint32), np.zeros(terms.size, np.uint8)
    layout = FlipLayout(terms, begins, entries, is_coupled, width, lines, bool(long_reads > SLOW_READS))
    _fill_entries(layout)
    return layout


@step
def _flip_short(entries: Array, at: Any, end: Any, width: int, replica: Replica, direction: int) -> None:
    factors, field = replica.factors, replica.field
    while at < end:
        change = direction * entries[at]
        first = np.uint32(entries[at + u64(1)])
        second = np.uint32(entries[at + u64(2)])
        one, two = factors[first], factors[second]
        if width == 3:
            third = np.uint32(entries[at + u64(3)])
            field[u64(third) >> u64(2)] += change * one * two
            change *= factors[third]
        field[u64(first) >> u64(2)] += change * two
        field[u64(second) >> u64(2)] += change * one
        at += u64(width + 1)


@step
def _flip_long(terms: Polynomial, term: Any, variable: int, replica: Replica) -> None:
    """An AND with two other false literals pulls on none, so it is seldom read to its end."""
    first, end = np.int64(terms.offsets[term]), np.int64(terms.offsets[term + u64(1)])
    count, change, is_parity = 0, terms.weights[term], np.int64(term) < terms.parities
    for at in range(first, end):
        literal = np.int64(terms.literals[u64(at)])
        is_own, own_false = literal >> 1 == variable, is_false(replica.side, literal)
        count, change = count + own_false * (not is_own), -change if is_own & own_false else change
        if at - first >= 2 * SHORT and count > 1 and not is_parity:
            return
    if count > 1 and not is_parity:
        return
    for at in range(first, end):
        literal = np.int64(terms.literals[u64(at)])
        others = count - is_false(replica.side, literal)
        pull = 2 - 4 * (others & 1) if is_parity else (others == 0) * (1 - 2 * (literal & 1))
        replica.field[u64(literal >> 1)] += change * pull * (literal >> 1 != variable)


@step
def prefetch_entries(layout: FlipLayout, variable: int) -> None:
    first = np.int64(layout.begins[u64(2 * variable)])
    for line in range(layout.lines):
        prefetch(layout.entries, first + LINE * line)


@step
def set_variable(replica: Replica, variable: int, value: int) -> None:
    replica.side[u64(variable)], replica.all_factors[u64(variable)] = value, FACTORS[u64(value)]


@step
def flip(layout: FlipLayout, variable: int, replica: Replica) -> None:
    """Its own field stays as it is."""
    value, own = 1 - np.int64(replica.side[u64(variable)]), u64(2 * variable)
    set_variable(replica, variable, value)
    first, longs = u64(layout.begins[own]), u64(layout.begins[own + u64(1)])
    if layout.width == 2:
        _flip_short(layout.entries, first, longs, 2, replica, 2 * value - 1)
    else:
        _flip_short(layout.entries, first, longs, 3, replica, 2 * value - 1)
    for at in range(longs, u64(layout.begins[own + u64(2)])):
        _flip_long(layout.terms, u64(layout.entries[at]), variable, replica)
