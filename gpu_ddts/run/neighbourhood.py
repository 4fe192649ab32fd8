"""Single flips on the user's own coefficients: a first answer, and the polish after rounding."""

import numpy as np

from cpu_reference.support.jit import unless_tiny
from cpu_reference.support.rules import FACTORS
from cpu_reference.support.terms import fill_flip_gains, fill_greedily
from .._terms import Array
from ..core.model import Model

_ROUNDING = 2.0**-50  # a gain below this share of its terms' magnitude may be rounding noise
_MAX_PASSES, _POLISHED_TERMS = 100, 10**7  # the second keeps the polish within a tenth of a second


def flip_gains(problem: Model, bits: Array) -> tuple[Array, Array]:
    """What flipping each variable would gain, in floats, and the magnitude of the terms behind each."""
    tails, heads, weights = problem.terms
    gains, magnitudes = np.zeros((2, len(bits)))
    terms = tails, heads, weights.astype(np.float64, copy=False)
    factors = problem.sign * FACTORS[problem.kind]
    unless_tiny(fill_flip_gains, len(bits))(terms, factors, bits, gains, magnitudes)
    return gains, magnitudes


def greedy(problem: Model) -> Array:
    """A first answer, in one pass over the terms."""
    (tails, heads, weights), bits = problem.terms, np.zeros(problem.size, np.uint8)
    weights = weights.astype(np.float64) if weights.dtype == object else weights
    fill_greedily(tails, heads, weights, problem.sign * FACTORS[problem.kind], bits)
    return bits


def polish(problem: Model, bits: Array) -> Array:
    """Flip variables that gain, never two neighbours at once, until none does."""
    tails, heads, _ = problem.terms
    for _ in range(int(np.clip(_POLISHED_TERMS // (len(tails) + 1), 1, _MAX_PASSES))):
        gains, magnitudes = flip_gains(problem, bits)
        flips = gains > _ROUNDING * magnitudes
        if not flips.any():
            break
        rivals = flips[tails] & flips[heads] & (tails != heads)
        flips[np.where(gains[tails] >= gains[heads], heads, tails)[rivals]] = False
        bits = bits ^ flips
    return bits
