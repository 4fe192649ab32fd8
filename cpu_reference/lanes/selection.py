"""The exact scores of 64 lanes, and the selection in which the worst give way to copies of the best.

Both work on words, in which bit k of a vertex is its side in lane k.
"""

from typing import Any

import numpy as np
from numba import uint64 as u64

from ..support.graph import Edges
from ..support.jit import Array, kernel, step
from ..support.rng import SELECTION_DRAWS, draw, low_below
from ..support.rules import LANES

REPLACED = 12  # of the worst lanes
COPIED = 16  # each by one of so many of the best
PROBE_SWEEPS = 2  # lanes are ranked by a copy that has had so many sweeps: cold ones, and one with no heat

BYTES = LANES // 8
TOTALS = BYTES * 256


@kernel
def fill_scores(edges: Edges, words: Array, totals: Array, scores: Array) -> None:
    """An edge adds its weight to a total for each byte of the lanes that cut it, in 8 additions."""
    for at in range(TOTALS):
        totals[at] = 0
    for edge in range(len(edges.weights)):
        cut = words[np.uint32(edges.tails[edge])] ^ words[np.uint32(edges.heads[edge])]
        weight = edges.weights[edge]
        for byte in range(BYTES):
            totals[u64(256 * byte) + (cut >> u64(8 * byte) & u64(255))] += weight
    for lane in range(LANES - 1, -1, -1):  # a byte's totals are folded in half for each of its bits
        first = u64(256 * (lane >> 3))
        half = u64(1 << (lane & 7))
        score = 0
        for at in range(first, first + half):
            score += totals[at + half]
            totals[at] += totals[at + half]
        scores[lane] = score


@step
def selects_after(schedule: Any, number: int) -> bool:
    return number < schedule.sweeps - schedule.quench and (number + 1) % schedule.interval == 0


@step
def probe_draws(number: int, probe: int) -> int:
    """Return the counter of the random bits for a probing sweep after this sweep."""
    return SELECTION_DRAWS + LANES * number + REPLACED + probe


@step
def model_rank(key: Any, number: int, replaced: int) -> int:
    """Return the rank of the lane that is copied over the so many-th from the bottom, after this sweep."""
    return low_below(draw(key, SELECTION_DRAWS + LANES * number + replaced), COPIED)


@step
def select(key: Any, number: int, scores: Array, ranking: Array, words: Array) -> None:
    """Among equal scores, the lower lane ranks first."""
    for lane in range(LANES):
        rank = 0
        for other in range(LANES):
            rank += scores[other] + (other < lane) > scores[lane]
        ranking[rank] = lane
    for replaced in range(REPLACED):
        target = u64(ranking[LANES - 1 - replaced])
        source = u64(ranking[model_rank(key, number, replaced)])
        for vertex in range(u64(len(words))):
            word = words[vertex]
            words[vertex] = word ^ ((word >> source ^ word >> target) & u64(1)) << target
