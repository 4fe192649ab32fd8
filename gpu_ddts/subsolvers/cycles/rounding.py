"""Cuts from a point of the relaxation."""

import numpy as np

from cpu_reference.cycles.merging import descend
from ..._terms import Array
from .minor import Minor, sums_by

# Among many optimal cuts, the point comes to rest between them, and would be rounded alike in every round.
# So each edge's distance from 0 or 1 is changed by up to this share. From 0.3 to 0.5 did best on ±1 tori.
JITTER = 0.4


def rounded(minor: Minor, point: Array, random: np.random.Generator) -> Array:
    """Follow the point along the spanning forest on which it is nearest to 0 or 1, and then descend."""
    point = point + np.minimum(point, 1 - point) * random.uniform(-JITTER, JITTER, len(point))
    doubts = (np.minimum(point, 1 - point) * 510).astype(np.uint8)  # in bytes, which sort fastest
    side = minor.ties(np.argsort(doubts, kind="stable"), point > 0.5).is_opposite
    descend(minor.arcs, minor.doubles, side)
    return side


def combined(minor: Minor, side: Array, other: Array) -> Array:
    """Return a solution at least as good as both, from the connected pieces in which they differ.

    A cut equals its complement, so the pieces in which they agree get their turn too.
    """
    size, tails, heads, weights = minor.edges
    for flipped in (1, 0):
        difference = side ^ other
        is_border = minor.is_cut(difference)
        if not is_border.any():
            break
        pieces = minor.ties(np.flatnonzero(~is_border), is_border).leaders
        border = np.flatnonzero(is_border)
        inner = np.where(difference[tails[border]] == flipped, tails[border], heads[border])
        gains = np.where(side[tails[border]] == side[heads[border]], weights[border], -weights[border])
        side = side ^ (sums_by(pieces[inner], gains, size) > 0)[pieces]
    return side
