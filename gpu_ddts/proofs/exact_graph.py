"""A user's objective as a cut in integers of any size, and what stands for those in 64 bits."""

import math

import numpy as np

from cpu_reference.support.rules import CUT_FACTORS
from .._terms import Array, Terms, canonical
from ..core.model import Model
from ..presolve.graphs.edges import Edges

MAX_TOTAL = 1 << 53  # of |weight|
MAX_STEPS = 1 << 13  # into which the largest weight is divided, in the search for a unit


def _in_proportion(weights: Array) -> Array:
    """Python's integers. Doubles are multiplied by a power of two."""
    if weights.dtype != np.float64:
        return weights.astype(object)
    mantissas, exponents = np.frexp(weights)
    return np.ldexp(mantissas, 53).astype(np.int64).astype(object) << exponents - exponents.min()


def exact_edges(model: Model) -> Edges:
    """As `encode` gives them, but in Python's integers. Only a cut problem has no reference."""
    (tails, heads, weights), (pair, own, share, _) = model.exact.terms, CUT_FACTORS[model.kind]
    weights, is_pair = _in_proportion(model.sign * weights), tails != heads
    pairs = canonical(Terms(tails[is_pair], heads[is_pair], weights[is_pair]))
    field = np.zeros(model.size, object)
    np.add.at(field, tails[~is_pair], own * weights[~is_pair])
    for ends in pairs[:2] if share else ():
        np.add.at(field, ends, pairs.weights)
    linear = np.flatnonzero(field).astype(np.int32)
    tails, heads = np.append(pairs.tails, linear), np.append(pairs.heads, np.full_like(linear, model.size))
    size = model.size + (model.kind != "maxcut")
    return Edges(size, tails, heads, np.append(pair * pairs.weights, field[linear]))


def _in_same_order(weights: Array, limit: int) -> Array | None:
    """Integers of a total within the limit, for which every sum of ±weights keeps its sign.

    If the weights are so near multiples of one unit that all remainders together are below it, those only
    break ties, and are treated likewise (Frank and Tardos 1987). That suits decimals, and a few magnitudes.
    """
    weights = weights // (math.gcd(*weights) or 1)
    magnitudes = abs(weights)
    if magnitudes.sum() <= limit:
        return weights
    largest = magnitudes.max()
    ratios, steps = (weights / largest).astype(np.float64), np.arange(1, MAX_STEPS)
    for ratio in np.unique(abs(ratios)):
        steps = steps[abs((near := steps * ratio) - np.rint(near)) < 0.5 / len(weights)]
        if not len(steps):
            return None
    multiples = np.rint(steps[0] * ratios).astype(np.int64).astype(object)
    remainders, room = int(steps[0]) * weights - largest * multiples, limit // (abs(multiples).sum() + 1) - 1
    finer = _in_same_order(remainders, room) if abs(remainders).sum() < largest and room > 0 else None
    return None if finer is None else multiples * (abs(finer).sum() + 1) + finer


def _excess_bits(weights: Array) -> int:
    return int(abs(weights).sum() // MAX_TOTAL).bit_length() + 1


def in_64_bits(exact: Edges) -> tuple[Edges, int]:
    """And a slack. With 0, cuts rank just as the exact ones do. Otherwise a cut that is more than the slack
    above another is better."""
    weights, slack = _in_same_order(exact.weights, MAX_TOTAL), 0
    if weights is None:
        weights = exact.weights >> _excess_bits(exact.weights)
        weights, slack = np.where(weights == 0, 1, weights), len(weights)  # each is off by 1 at most
    return exact._replace(weights=weights.astype(np.int64)), slack


def rounded_against(exact: Edges, side: Array) -> Edges:
    """Down where the solution cuts an edge, and up elsewhere. That favours every rival, so a solution that is
    still optimal is so on the exact weights."""
    signs = np.where(side[exact.tails] != side[exact.heads], 1, -1)
    weights = signs * (signs * exact.weights >> _excess_bits(exact.weights)).astype(np.int64)
    return exact._replace(weights=weights).select(weights != 0)
