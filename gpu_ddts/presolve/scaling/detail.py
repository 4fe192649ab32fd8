"""How fine the differences among weights are, which tells whether rounding them matters."""

import math
from fractions import Fraction

import numpy as np

from ..._terms import Array, Unrounded

SAMPLE = 2048  # of all terms, and again of the linear ones, where a penalty model often keeps its objective
NOISE_BITS = 47  # doubles that agree in so many are one number, computed in two ways
ENOUGH_STEPS = 1000  # across the detail, for rounding to change nothing that matters


def detail(objective: Unrounded) -> Fraction | float:
    """Return the width of the range that the weights' distinct magnitudes fill.

    That is about their size if they are spread out. If they crowd around a few penalties, it is the size of
    what was added to those.
    """
    (tails, heads, weights), _, denominator = objective
    return detail_of_weights(weights, denominator, weights[tails == heads])


def detail_of_weights(weights: Array, denominator: int, *subsets: Array) -> Fraction | float:
    """Return the `detail` of these weights. Each of `subsets` is sampled by itself too."""
    samples = (group[:: len(group) // SAMPLE + 1].tolist() for group in (weights, *subsets))
    are_doubles = weights.dtype == np.float64 or (denominator > 1 and denominator.bit_count() == 1)
    gaps = []
    last = 0
    for magnitude in sorted({abs(weight) for sample in samples for weight in sample}):
        if (magnitude - last) * (1 << NOISE_BITS) > magnitude * are_doubles:
            gaps.append(magnitude - last)
            last = magnitude
    if not gaps:
        return math.inf
    lower_quartile = sorted(gaps)[(len(gaps) - 1) // 4]
    return Fraction(lower_quartile) * len(gaps) / denominator
