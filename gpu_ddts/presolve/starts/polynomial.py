"""The start of a polynomial, and the repair of solutions that break its hard terms."""

import numpy as np

from cpu_reference.descent.polynomial import Descent, Occurrences, occurrences_in
from cpu_reference.polynomial.terms import Polynomial
from ..._terms import Array
from ...core.polynomial import PolynomialModel
from .settling import until_settled


def linear_gains(model: PolynomialModel) -> Array:
    """Return how much more each variable's terms of degree 1 score at 1 than at 0, up to a common factor."""
    offsets, literals = model.products[:2]
    linear = slice(model.constants, int(model.products.lengths.searchsorted(1, "right")))
    single = literals[offsets[linear]]
    gains = model.sign * model.near_weights[linear] * (1 - 2 * (single & 1))
    return np.bincount(single >> 1, gains, model.size).astype(np.float64)


def by_linear_terms(model: PolynomialModel, seed: int) -> Array:
    """Return the bits that those terms favour, with a coin for each tie. A descent from random bits can stay
    far from them, since a flip may break many long terms."""
    gains = linear_gains(model)
    coins = np.random.default_rng([4, seed]).integers(2, size=model.size, dtype=np.uint8)
    return np.where(gains == 0, coins, gains > 0)


def descended(terms: Polynomial, occurrences: Occurrences, bits: Array) -> Array:
    """Return bits from which no flip gains. Hard terms outweigh the rest, so it never breaks more of them."""
    side = bits.copy()
    descent = Descent(terms, occurrences, side)
    until_settled(lambda _: descent.sweep())
    return side


def warm_up_descent() -> None:
    terms = Polynomial(np.arange(2, dtype=np.uint32), np.zeros(1, np.uint32), np.ones(1, np.int64), 0, 1)
    descended(terms, occurrences_in(terms), np.zeros(1, np.uint8))
