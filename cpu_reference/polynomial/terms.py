"""A polynomial as the kernels have it: maximise the weight of the terms that hold."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step


class Polynomial(NamedTuple):
    """A literal is twice a variable, plus 1 if it is negated. No term is empty, or has a variable twice.

    A parity holds if an even number of its literals are false, and an AND if none is. In the search's own
    polynomial, the |weights| of one variable's terms add up to MAX_STRENGTH at most.
    """

    offsets: Array  # uint32
    literals: Array  # uint32
    weights: Array  # int64
    parities: int  # so many terms at the beginning. None of their literals is negated
    size: int


@step
def is_false(side: Array, literal: Any) -> Any:
    return np.int64(side[u64(literal) >> u64(1)]) ^ (np.int64(literal) & 1) ^ 1


@step
def false_count(terms: Polynomial, term: int, side: Array) -> Any:
    first, end, literals = u64(terms.offsets[u64(term)]), u64(terms.offsets[u64(term + 1)]), terms.literals
    count = is_false(side, literals[first])
    if end - first == 3:  # the usual degree, at twice the speed
        return count + is_false(side, literals[first + u64(1)]) + is_false(side, literals[first + u64(2)])
    for at in range(first + u64(1), end):
        count += is_false(side, literals[at])
    return count


@step
def holds(terms: Polynomial, term: int, count: int) -> Any:
    """With so many false literals."""
    return np.int64(count & (1 if term < terms.parities else -1) == 0)


@step
def fill_fields(terms: Polynomial, side: Array, field: Array) -> int:
    """Write by how much each variable scores more at 1 than at 0, and return the score."""
    score = 0
    for variable in range(terms.size):
        field[variable] = 0
    for term in range(len(terms.weights)):
        count, weight = false_count(terms, term, side), terms.weights[term]
        score += weight * holds(terms, term, count)
        for at in range(terms.offsets[u64(term)], terms.offsets[u64(term + 1)]):
            literal = np.int64(terms.literals[u64(at)])
            others = count - is_false(side, literal)
            pull = 1 - 2 * (others & 1) if term < terms.parities else (others == 0) * (1 - 2 * (literal & 1))
            field[u64(literal >> 1)] += weight * pull
    return score


@kernel
def fill_scores(terms: Polynomial, sides: Array, scores: Array) -> None:
    for row in range(len(sides)):
        score, side = 0, sides[row]
        for term in range(len(terms.weights)):
            score += terms.weights[term] * holds(terms, term, false_count(terms, term, side))
        scores[row] = score


def scores_of(terms: Polynomial, sides: Array) -> Array:
    fill_scores(terms, np.ascontiguousarray(sides), scores := np.empty(len(sides), np.int64))
    return scores


def strengths(terms: Polynomial) -> Array:
    """Per variable, the sum of its terms' |weights|, in doubles."""
    return np.bincount(terms.literals >> 1, np.repeat(abs(terms.weights), np.diff(terms.offsets)), terms.size)


def occurrences(terms: Polynomial) -> tuple[Array, Array]:
    """Where each variable's terms begin, and the terms, both as uint32."""
    variables = terms.literals >> 1
    begins = np.cumsum(np.bincount(variables + 1, minlength=terms.size + 1), dtype=np.uint32)
    owners = np.repeat(np.arange(len(terms.weights), dtype=np.uint32), np.diff(terms.offsets))
    return begins, owners[np.argsort(variables, kind="stable")]


@kernel
def fill_levels(terms: Polynomial, begins: Array, listed: Array, latest: Array, level: Array) -> None:
    """A variable's level is above those of all earlier ones in its terms. So a sweep may take a whole level
    at once. `latest` has a zero for each term."""
    for variable in range(terms.size):
        own = 0
        for at in range(begins[variable], begins[variable + 1]):
            own = max(own, latest[listed[at]])
        for at in range(begins[variable], begins[variable + 1]):
            latest[listed[at]] = own + 1
        level[variable] = own
