"""Passes over a user's own terms. Quadratic ones are sorted pairs (tail <= head), in int64 or float64."""

from fractions import Fraction
from typing import Any

import numpy as np

from .jit import Array, kernel, step
from .rules import FACTORS

EXPONENTS = 2048  # of a double


@kernel
def _sum_integers(tails: Array, heads: Array, weights: Array, factors: Array, bits: Array) -> int:
    total = 0
    for term in range(len(weights)):
        tail, head = np.uint32(tails[term]), np.uint32(heads[term])
        total += weights[term] * factors[np.uint32(4 * (tail == head) + 2 * bits[tail] + bits[head])]
    return total


@step
def add_by_exponent(pattern: int, factor: int, sums: Array) -> None:
    """Add the mantissa of the double with these bits, in two halves so that 2^36 of them fit."""
    signed = factor * (pattern >> 63 | 1)
    exponent = pattern >> 52 & 2047
    mantissa = pattern & (1 << 52) - 1 | np.int64(exponent > 0) << 52
    sums[max(exponent, 1), 0] += signed * (mantissa >> 26)
    sums[max(exponent, 1), 1] += signed * (mantissa & (1 << 26) - 1)


def total_by_exponent(sums: Array) -> Fraction:
    total = sum(((high << 26) + low) << exponent for exponent, (high, low) in enumerate(sums.tolist()))
    return Fraction(total, 1 << 1075)


@kernel
def _sum_by_exponent(
    tails: Array, heads: Array, patterns: Array, factors: Array, bits: Array, sums: Array
) -> None:
    for term in range(len(patterns)):
        tail, head = np.uint32(tails[term]), np.uint32(heads[term])
        factor = factors[np.uint32(4 * (tail == head) + 2 * bits[tail] + bits[head])]
        add_by_exponent(patterns[term], factor, sums)


def exact_objective(kind: str, terms: Any, bits: Array) -> int | Fraction:
    tails, heads, weights = terms
    if weights.dtype == np.int64:
        return int(_sum_integers(tails, heads, weights, FACTORS[kind], bits))
    sums = np.zeros((EXPONENTS, 2), np.int64)
    _sum_by_exponent(tails, heads, weights.view(np.int64), FACTORS[kind], bits, sums)
    return total_by_exponent(sums)


@kernel
def fill_flip_gains(terms: Any, factors: Array, bits: Array, gains: Array, magnitudes: Array) -> None:
    """Add what flipping each variable would gain, and the magnitude of the terms behind that."""
    tails, heads, weights = terms
    for term in range(len(weights)):
        tail, head = np.uint32(tails[term]), np.uint32(heads[term])
        now = 4 * (tail == head) + 2 * bits[tail] + bits[head]
        for own, flipped in ((tail, now ^ (3 if tail == head else 2)), (head, now ^ (tail != head))):
            change = weights[term] * (factors[flipped] - factors[now])
            gains[own] += change
            magnitudes[own] += abs(change)


@kernel
def fill_false_counts(offsets: Array, literals: Array, bits: Array, counts: Array) -> None:
    """Of each term of a polynomial. A literal is twice a variable, plus 1 if it is negated."""
    for term in range(len(counts)):
        count = 0
        for at in range(offsets[term], offsets[term + 1]):
            literal = np.uint32(literals[np.uint64(at)])
            count += bits[literal >> np.uint32(1)] == literal & 1
        counts[term] = count
