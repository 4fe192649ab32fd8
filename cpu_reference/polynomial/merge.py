"""Partition crossover: where two solutions differ in parts that share no term, take the better of each."""

import numpy as np
from numba import uint64 as u64

from ..support.graph import find
from ..support.jit import Array, kernel
from .terms import Polynomial, holds, is_false, scores_of


@kernel
def _merge(terms: Polynomial, child: Array, other: Array, parent: Array, gains: Array) -> int:
    for term in range(len(terms.weights)):
        first, end, own, theirs, shared = terms.offsets[term], terms.offsets[term + 1], 0, 0, 0
        for at in range(first, end):
            here, there = is_false(child, terms.literals[u64(at)]), is_false(other, terms.literals[u64(at)])
            own, theirs, shared = own + here, theirs + there, shared + (here & there)
        if own + theirs == 2 * shared or (shared and term >= terms.parities):  # then no mixture changes it
            continue
        root = -1
        for at in range(first, end):
            variable = np.int64(terms.literals[u64(at)] >> 1)
            if child[variable] != other[variable]:
                found = int(find(parent, variable))
                if root < 0:
                    root = found
                elif found != root:
                    parent[found] = root
                    gains[root] += gains[found]
        gains[root] += terms.weights[term] * (holds(terms, term, theirs) - holds(terms, term, own))
    gained = 0
    for at in range(len(child)):
        root = int(find(parent, at))
        if gains[root] > 0:
            child[at] = other[at]
            gained += gains[root] * (root == at)
    return gained


def merge(terms: Polynomial, child: Array, other: Array) -> int:
    """It changes `child`, and returns what that has gained."""
    return int(
        _merge(terms, child, other, np.arange(terms.size, dtype=np.int32), np.zeros(terms.size, np.int64))
    )


def warm_up_merge() -> None:
    terms = Polynomial(np.arange(2, dtype=np.uint32), np.zeros(1, np.uint32), np.ones(1, np.int64), 0, 1)
    scores_of(terms, sides := np.zeros((2, 1), np.uint8))
    merge(terms, *sides)
