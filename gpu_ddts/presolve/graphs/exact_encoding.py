"""A user's objective as a cut with no rounding at all, in integers of any size."""

from fractions import Fraction

import numpy as np

from cpu_reference.support.graph import Edges
from cpu_reference.support.rules import CUT_FACTORS
from ..._terms import Array, Terms, canonical
from ...core.model import Model
from ...core.polling import poll
from .encoding import Encoding

MANTISSA_BITS = 53


def _in_proportion(weights: Array) -> tuple[Array, Fraction]:
    """Return the weights as Python's integers, and their unit. For doubles, that is a power of two."""
    if weights.dtype != np.float64 or not len(weights):
        return weights.astype(object), Fraction(1)
    mantissas, exponents = np.frexp(weights)
    least = int(exponents.min())
    integers = np.ldexp(mantissas, MANTISSA_BITS).astype(np.int64).astype(object) << exponents - least
    return integers, Fraction(2) ** (least - MANTISSA_BITS)


def encode_exactly(model: Model) -> Encoding:
    """Return what `encode` does, but with the weights in Python's integers.

    Only Max-Cut has no reference vertex.
    """
    (tails, heads, weights), _, denominator = model.exact
    pair_factor, linear_factor, pairs_add_to_fields, worth = CUT_FACTORS[model.kind]
    weights, unit = _in_proportion(model.sign * weights)
    poll()
    is_pair = tails != heads
    pairs = canonical(Terms(tails[is_pair], heads[is_pair], weights[is_pair]))
    poll()
    field = np.zeros(model.size, object)
    np.add.at(field, tails[~is_pair], linear_factor * weights[~is_pair])
    if pairs_add_to_fields:
        np.add.at(field, pairs.tails, pairs.weights)
        np.add.at(field, pairs.heads, pairs.weights)
    with_field = np.flatnonzero(field).astype(np.int32)
    edges = Edges(
        model.size + (model.kind != "maxcut"),
        np.append(pairs.tails, with_field),
        np.append(pairs.heads, np.full_like(with_field, model.size)),
        np.append(pair_factor * pairs.weights, field[with_field]),
    )
    return Encoding(
        edges, unit * Fraction(worth, 2 * denominator), exact=True, lossy=False, error=Fraction(0)
    )
