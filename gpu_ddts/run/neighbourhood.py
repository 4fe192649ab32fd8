"""Single flips on the user's own coefficients: their gains, and the polish after rounding."""

import numpy as np

from cpu_reference.support.jit import unless_tiny
from cpu_reference.support.rules import FACTORS
from cpu_reference.support.terms import fill_flip_gains
from .._terms import Array
from ..core.model import Model
from ..core.polynomial import PolynomialModel

_ROUNDING = 2.0**-50  # a gain below this share of its terms' magnitude may be rounding noise
_MAX_PASSES, _POLISHED_TERMS = 100, 10**7  # the second keeps the polish within a tenth of a second


def _polynomial_gains(problem: PolynomialModel, bits: Array) -> tuple[Array, Array]:
    is_false = problem.false_literals(bits)
    counts = problem.false_counts(bits)
    owners = problem.products.owners
    factors = (
        problem.factors(counts[owners] + 1 - 2 * is_false.astype(np.int32)) - problem.factors(counts)[owners]
    )
    changes, variables = problem.sign * problem.near_weights[owners] * factors, problem.products.literals >> 1
    return np.bincount(variables, changes, len(bits)), np.bincount(variables, abs(changes), len(bits))


def flip_gains(problem: Model, bits: Array) -> tuple[Array, Array]:
    """What flipping each variable would gain, in floats, and the magnitude of the terms behind each."""
    if isinstance(problem, PolynomialModel):
        return _polynomial_gains(problem, bits)
    tails, heads, weights = problem.terms
    gains, magnitudes = np.zeros((2, len(bits)))
    terms = tails, heads, weights.astype(np.float64, copy=False)
    factors = problem.sign * FACTORS[problem.kind]
    unless_tiny(fill_flip_gains, len(bits))(terms, factors, bits, gains, magnitudes)
    return gains, magnitudes


def _outdone(problem: Model, flips: Array, gains: Array) -> Array:
    """Variables to be flipped that share a term with a better one."""
    if isinstance(problem, PolynomialModel):
        variables, owners = problem.products.literals >> 1, problem.products.owners
        places = np.flatnonzero(flips[variables])
        places = places[np.lexsort((-gains[variables[places]], owners[places]))]
        return variables[places[1:][np.diff(owners[places]) == 0]]
    tails, heads, _ = problem.terms
    rivals = flips[tails] & flips[heads] & (tails != heads)
    return np.where(gains[tails] >= gains[heads], heads, tails)[rivals]


def polish(problem: Model, bits: Array) -> Array:
    """Flip variables that gain, never two neighbours at once, until none does."""
    for _ in range(min(_POLISHED_TERMS // (problem.pass_work + 1), _MAX_PASSES)):
        gains, magnitudes = flip_gains(problem, bits)
        flips = gains > _ROUNDING * magnitudes
        if not flips.any():
            break
        flips[_outdone(problem, flips, gains)] = False
        bits = bits ^ flips
    return bits
