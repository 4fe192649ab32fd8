"""A polynomial as the kernels have it: in 32 bits, and with a finite penalty for each hard term."""

import numpy as np

from cpu_reference.polynomial.cooling import NARROWING
from cpu_reference.polynomial.terms import Polynomial, strengths
from cpu_reference.support.graph import MAX_STRENGTH
from .encoding import EncodedPolynomial

FIRST_PENALTY, PENALTY_STEP = 2.0, 1.6  # times the mean |weight|, and from one level to the next
MAX_LEVEL = 30


def penalised(encoded: EncodedPolynomial, level: int) -> tuple[Polynomial, float]:
    """Also what the weights were multiplied by. That is a whole number wherever one fits, and a multiple of
    NARROWING wherever that does, so that small weights stay exact."""
    terms = encoded.terms
    weights = terms.weights.astype(np.float64)
    if encoded.has_hard_terms:
        weights[encoded.soft :] = -np.ceil(
            FIRST_PENALTY * PENALTY_STEP**level * abs(weights[: encoded.soft]).mean()
        )
    factor = MAX_STRENGTH / strengths(terms._replace(weights=weights)).max()
    step = NARROWING if factor >= NARROWING else 1
    factor = factor // step * step or factor
    return terms._replace(weights=(weights * factor).astype(np.int64)), float(factor)
