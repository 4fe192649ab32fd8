"""From a problem to the signed graph of its cut."""

import math
from fractions import Fraction

import numpy as np

from cpu_reference.support.graph import Edges
from ..._terms import Array
from ...core.model import Model
from ...presolve.scaling.scaler import common_divisor

MAX_TOTAL, MAX_MULTIPLE, RESOLUTION, TOLERANCE = 1 << 54, 1 << 24, 1 << 36, 1e-13
FACTORS = {"maxcut": (1, 0, 0), "qubo": (-1, 2, 1), "ising": (-1, 1, 0)}


def _largest_as_multiple(ratios: Array) -> int | None:
    """The least k for which k times each ratio in (0, 1] is an integer, to within rounding noise."""
    multiple = 1
    while True:
        scaled = ratios * multiple
        misfits = np.abs(scaled - np.rint(scaled)) > TOLERANCE * scaled
        if not misfits.any():
            return multiple
        misfit = float(ratios[misfits.argmax()])
        finer = math.lcm(multiple, Fraction(misfit).limit_denominator(MAX_MULTIPLE).denominator)
        if finer == multiple or finer > MAX_MULTIPLE:
            return None
        multiple = finer


def _integers(weights: Array) -> Array:
    if weights.dtype != np.float64:
        divisor = math.gcd(*weights) or 1 if weights.dtype == object else common_divisor(weights)
        if np.abs(weights).sum() <= MAX_TOTAL * divisor:
            return (weights // divisor).astype(np.int64)
    ratios = weights.astype(np.float64) / float(np.abs(weights).max())
    ratios = np.where(ratios == 0, np.sign(weights).astype(np.float64) * 1e-300, ratios)
    most = 1 << int(math.log2(MAX_TOTAL / 2 / np.abs(ratios).sum()))
    multiples = np.rint(ratios / (1 / min(_largest_as_multiple(np.abs(ratios)) or RESOLUTION, most)))
    return np.where(multiples == 0, np.sign(ratios), multiples).astype(np.int64)


def summed(size: int, tails: Array, heads: Array, weights: Array) -> Edges:
    """One edge for each pair, where it first occurs, unless its weights cancel."""
    keys = tails.astype(np.int64) << 32 | heads
    if (keys[1:] <= keys[:-1]).any():
        _, firsts, pair = np.unique(keys, return_index=True, return_inverse=True)
        parts, weights = weights, np.zeros_like(weights)
        np.add.at(weights, firsts[pair], parts)
    return Edges(size, tails.astype(np.int32), heads.astype(np.int32), weights).select(weights != 0)


def encode(model: Model) -> Edges:
    """Linear terms become edges to one more vertex, and come last."""
    pair_factor, own_factor, share = FACTORS[model.kind]
    (tails, heads, _), size = model.terms, model.variables
    weights, is_pair = model.sign * _integers(model.terms.weights), tails != heads
    field = np.zeros(size, np.int64)
    np.add.at(field, tails, weights * np.where(is_pair, share, own_factor))
    np.add.at(field, heads, weights * is_pair * share)
    pairs = summed(size, tails[is_pair], heads[is_pair], pair_factor * weights[is_pair])
    linear = np.flatnonzero(field).astype(np.int32)
    tails, heads = np.append(pairs.tails, linear), np.append(pairs.heads, np.full_like(linear, size))
    return Edges(size + bool(len(linear)), tails, heads, np.append(pairs.weights, field[linear]))
