"""What stands in 64 bits for a graph whose weights are integers of any size."""

import math

import numpy as np

from cpu_reference.support.graph import Edges
from ..._terms import Array

MAX_TOTAL = 1 << 53  # of |weight|
MAX_STEPS = 1 << 13  # into which the largest weight is divided, in the search for a unit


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
