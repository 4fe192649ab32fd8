"""A user's objective as a cut in integers of any size, and what stands for those in 64 bits."""

import math

import numpy as np

from cpu_reference.support.graph import Edges
from cpu_reference.support.rules import CUT_FACTORS
from ..._terms import Array, Terms, canonical
from ...core.model import Model

MAX_TOTAL = 1 << 53  # of |weight|
MAX_STEPS = 1 << 13  # into which the largest weight is divided, in the search for a unit


def _in_proportion(weights: Array) -> Array:
    """Return the weights as Python's integers. Doubles are multiplied by a power of two."""
    if weights.dtype != np.float64:
        return weights.astype(object)
    mantissas, exponents = np.frexp(weights)
    return np.ldexp(mantissas, 53).astype(np.int64).astype(object) << exponents - exponents.min()


def exact_edges(model: Model) -> Edges:
    """Return the edges that `encode` gives, but in Python's integers.

    Only Max-Cut has no reference vertex.
    """
    tails, heads, weights = model.exact.terms
    pair_factor, linear_factor, pairs_add_to_fields, _ = CUT_FACTORS[model.kind]
    weights = _in_proportion(model.sign * weights)
    is_pair = tails != heads
    pairs = canonical(Terms(tails[is_pair], heads[is_pair], weights[is_pair]))
    field = np.zeros(model.size, object)
    np.add.at(field, tails[~is_pair], linear_factor * weights[~is_pair])
    if pairs_add_to_fields:
        np.add.at(field, pairs.tails, pairs.weights)
        np.add.at(field, pairs.heads, pairs.weights)
    with_field = np.flatnonzero(field).astype(np.int32)
    return Edges(
        model.size + (model.kind != "maxcut"),
        np.append(pairs.tails, with_field),
        np.append(pairs.heads, np.full_like(with_field, model.size)),
        np.append(pair_factor * pairs.weights, field[with_field]),
    )


def _in_same_order(weights: Array, limit: int) -> Array | None:
    """Return integers of a total within the limit, for which every sum of ±weights keeps its sign.

    If the weights are so near multiples of one unit that all remainders together are below it, those only
    break ties, and are treated likewise (Frank and Tardos 1987). That suits decimals, and a few magnitudes.
    """
    weights = weights // (math.gcd(*weights) or 1)
    magnitudes = abs(weights)
    if magnitudes.sum() <= limit:
        return weights
    largest = magnitudes.max()
    ratios = (weights / largest).astype(np.float64)
    steps = np.arange(1, MAX_STEPS)  # into so many units the largest weight may be divided
    for ratio in np.unique(abs(ratios)):
        units = steps * ratio
        steps = steps[abs(units - np.rint(units)) < 0.5 / len(weights)]
        if not len(steps):
            return None
    multiples = np.rint(steps[0] * ratios).astype(np.int64).astype(object)
    remainders = int(steps[0]) * weights - largest * multiples
    room = limit // (abs(multiples).sum() + 1) - 1
    if abs(remainders).sum() >= largest or room <= 0:
        return None
    finer = _in_same_order(remainders, room)
    return None if finer is None else multiples * (abs(finer).sum() + 1) + finer


def _excess_bits(weights: Array) -> int:
    return int(abs(weights).sum() // MAX_TOTAL).bit_length() + 1


def in_64_bits(exact: Edges) -> tuple[Edges, int]:
    """Return edges in int64, and a slack.

    With a slack of 0, cuts rank just as the exact ones do. Otherwise a cut that is more than the slack above
    another is better.
    """
    weights = _in_same_order(exact.weights, MAX_TOTAL)
    slack = 0
    if weights is None:
        weights = exact.weights >> _excess_bits(exact.weights)
        weights = np.where(weights == 0, 1, weights)
        slack = len(weights)  # each is off by 1 at most
    return exact._replace(weights=weights.astype(np.int64)), slack


def rounded_against(exact: Edges, side: Array) -> Edges:
    """Round down where the solution cuts an edge, and up elsewhere.

    That favours every rival, so a solution that is still optimal is so on the exact weights.
    """
    signs = np.where(side[exact.tails] != side[exact.heads], 1, -1)
    weights = signs * (signs * exact.weights >> _excess_bits(exact.weights)).astype(np.int64)
    return exact._replace(weights=weights).select(weights != 0)
