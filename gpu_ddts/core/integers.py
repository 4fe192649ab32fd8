"""Between bounded integer variables and their bits."""

from fractions import Fraction

import numpy as np

from .._terms import Array, Integers


def steps_for(span: int) -> list[int]:
    """Powers of two and a remainder, whose sums are exactly 0 to `span`."""
    powers = [1 << bit for bit in range(span.bit_length() - 1)]
    return [*powers, span - sum(powers)] if span else []


def to_values(integers: Integers, bits: Array) -> Array:
    values = np.tile(integers.low, (*bits.shape[:-1], 1))
    np.add.at(values.T, integers.owner, (bits * integers.steps).T)
    return values


def to_bits(integers: Integers, values: Array) -> Array:
    """The largest steps first. Values that no bits make come back as other values."""
    bits, rest = np.zeros(len(integers.steps), np.uint8), values - integers.low
    for bit in np.argsort(-integers.steps, kind="stable").tolist():
        if rest[integers.owner[bit]] >= integers.steps[bit]:
            bits[bit] = 1
            rest[integers.owner[bit]] -= integers.steps[bit]
    return bits


def objective(integers: Integers, values: Array) -> int | float:
    """Exact for integer coefficients, and correctly rounded for real ones."""
    tails, heads, weights = integers.objective
    values = np.append(values, 1)
    products = (values[tails] * values[heads]).astype(object)
    if weights.dtype != np.float64:
        return int((weights.astype(object) * products).sum())
    mantissas, exponents = np.frexp(weights)
    whole, least = np.ldexp(mantissas, 53).astype(np.int64).astype(object), int(exponents.min())
    total = int((whole * products << (exponents - least).astype(object)).sum())
    return float(total * Fraction(2) ** (least - 53))
