"""Single flips on a polynomial. Each term's false literals are counted, so a long term costs no more than a
short one."""

from typing import NamedTuple

import numpy as np
from numba import uint64 as u64

from ..polynomial.terms import Polynomial, false_count, holds
from ..support.jit import Array, kernel


class Occurrences(NamedTuple):
    """The terms that each variable is in."""

    begins: Array  # uint32, by variable, and then their end
    listed: Array  # uint32: twice a term's number, plus 1 if the variable is negated in it


@kernel
def _fill_occurrences(terms: Polynomial, occurrences: Occurrences) -> None:
    begins, listed = occurrences
    for literal in terms.literals:
        begins[u64(literal) >> u64(1)] += 1
    for variable in range(terms.size):
        begins[variable + 1] += begins[variable]
    for term in range(len(terms.weights)):
        for at in range(terms.offsets[term], terms.offsets[term + 1]):
            literal = np.int64(terms.literals[u64(at)])
            begins[u64(literal >> 1)] -= 1
            listed[begins[u64(literal >> 1)]] = 2 * term + (literal & 1)


def occurrences_in(terms: Polynomial) -> Occurrences:
    occurrences = Occurrences(np.zeros(terms.size + 1, np.uint32), np.empty(len(terms.literals), np.uint32))
    _fill_occurrences(terms, occurrences)
    return occurrences


@kernel
def _fill_counts(terms: Polynomial, side: Array, counts: Array) -> None:
    for term in range(len(counts)):
        counts[term] = false_count(terms, term, side)


@kernel
def _sweep(
    terms: Polynomial, around: Occurrences, side: Array, counts: Array, gains: Array, least: int
) -> int:
    changed = 0
    for variable in range(terms.size):
        entries = around.listed[around.begins[variable] : around.begins[variable + 1]]
        gain = 0
        for entry in entries:
            term = np.int64(entry) >> 1
            count = np.int64(counts[u64(term)])
            flipped = count + 2 * ((np.int64(entry) & 1) ^ np.int64(side[variable])) - 1
            gain += terms.weights[u64(term)] * (holds(terms, term, flipped) - holds(terms, term, count))
        gains[variable] = gain
        if gain >= least:
            for entry in entries:
                counts[u64(entry) >> u64(1)] += 2 * ((np.int64(entry) & 1) ^ np.int64(side[variable])) - 1
            side[variable] ^= 1
            changed += 1
    return changed


class Descent:
    """A descent from `side`, which it changes in place."""

    def __init__(self, terms: Polynomial, around: Occurrences, side: Array) -> None:
        counts = np.empty(len(terms.weights), np.int32)
        _fill_counts(terms, side, counts)
        self._gains = np.empty(terms.size, np.int64)
        self._arguments = terms, around, side, counts, self._gains

    def sweep(self, least_gain: int = 1) -> int:
        """Flip each variable in turn that gains at least so much, and return how many did."""
        return int(_sweep(*self._arguments, least_gain))

    def gains(self) -> Array:
        """Return what each flip would gain now."""
        self.sweep(least_gain=np.iinfo(np.int64).max)
        return self._gains
