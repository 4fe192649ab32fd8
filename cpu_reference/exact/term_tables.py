"""Variable elimination on a polynomial: each term is one more child of the first of its variables to go."""

import numpy as np
from numba import uint64 as u64

from ..polynomial.terms import Polynomial
from ..support.jit import Array, kernel
from ..support.vector import popcount
from .tables import Buckets


@kernel
def fill_pairs(terms: Polynomial, seen: Array, tails: Array, heads: Array) -> int:
    """List the pairs of variables that share a term, and return their number. `seen` has a bit for each."""
    count = 0
    for term in range(len(terms.weights)):
        for at in range(terms.offsets[term], terms.offsets[term + 1]):
            for other in range(terms.offsets[term], at):
                one, two = np.int64(terms.literals[at] >> 1), np.int64(terms.literals[other] >> 1)
                tails[count], heads[count] = tail, head = min(one, two), max(one, two)
                count += 1 - (seen[tail, head >> 3] >> (head & 7) & 1)
                seen[tail, head >> 3] |= 1 << (head & 7)
    return count


@kernel
def _adopt_terms(terms: Polynomial, buckets: Buckets, patterns: Array) -> int:
    """Note the index at which all of each term's literals are true. Return the entries that they add to."""
    added = 0
    for term in range(len(terms.weights)):
        literals, parent = terms.literals[terms.offsets[term] : terms.offsets[term + 1]], terms.size
        for literal in literals:
            turn, place = buckets.turns[literal >> 1], 0
            for other in literals:
                place += buckets.turns[other >> 1] > turn
            patterns[term] |= (1 - np.int64(literal & 1)) << place
            parent = min(parent, turn)
        mask, child = 0, terms.size + term
        for literal in literals:
            for at in range(buckets.widths[parent]):
                mask |= (buckets.scopes[parent, at] == buckets.turns[literal >> 1]) << at
        buckets.children[child, 1], buckets.children[child, 2] = buckets.children[parent, 0], mask
        buckets.children[parent, 0] = child
        buckets.offsets[child + 1] = buckets.offsets[child] + (1 << len(literals))
        added += 1 << buckets.widths[parent]
    return added


def with_terms(buckets: Buckets, terms: Polynomial, entries: int) -> tuple[Buckets, Array, int]:
    """The terms' tables begin after so many entries, and a last offset is their end. Also returns what
    `fill_term_tables` needs, and the additions that the terms cost."""
    offsets = np.concatenate([buckets.offsets, np.full(len(terms.offsets), entries)])
    children = np.concatenate([buckets.children, np.full((len(terms.weights), 3), -1)])
    buckets = buckets._replace(offsets=offsets, children=children)
    patterns = np.zeros(len(terms.weights), np.int64)
    return buckets, patterns, int(_adopt_terms(terms, buckets, patterns))


@kernel
def fill_term_tables(terms: Polynomial, offsets: Array, patterns: Array, tables: Array) -> None:
    for term in range(len(terms.weights)):
        begin, mask = offsets[terms.size + term], 1 if term < terms.parities else -1
        for index in range(offsets[terms.size + term + 1] - begin):
            tables[begin + index] = terms.weights[term] * (popcount(u64(index ^ patterns[term])) & mask == 0)
