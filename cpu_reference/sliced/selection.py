"""The worst replicas give way to copies of better ones.

Each has a partner in each of four rotations of the word, so a copy moves no bit by itself: it takes a few
instructions a vertex for the whole population.
"""

from typing import Any

import numpy as np

from ..support.jit import Array, step
from ..support.rules import PARTNERS, REPLICAS, SLICE, SLICES, SURVIVORS
from ..support.vector import load, roll, splat, store

FIRST, SECOND, THIRD, FOURTH = PARTNERS
ITSELF = len(PARTNERS)


@step
def turn_of(bits: Any, number: int) -> Any:
    """How many bits further on in its slice that partner is, by a selection's random bits."""
    return np.int64(bits >> np.uint64(8 * number)) & (SLICE - 1)


@step
def _least_surviving(scores: Array) -> int:
    low, high = scores[0], scores[0]
    for replica in range(REPLICAS):
        low, high = min(low, scores[replica]), max(high, scores[replica])
    while low < high:
        middle, count = np.int32((low + high + 1) >> 1), 0
        for replica in range(REPLICAS):
            count += scores[replica] >= middle
        low, high = (middle, high) if count >= SURVIVORS else (low, np.int32(middle - 1))
    return low


@step
def _choose_sources(scores: Array, bits: Any, masks: Array) -> None:
    """Word k of `masks` marks the replicas that copy their partner k, or ITSELF."""
    least = _least_surviving(scores)
    for at in range((ITSELF + 1) * SLICES):
        masks[at] = 0
    for replica in range(REPLICAS):
        own, best, source = replica // SLICE, scores[replica], ITSELF
        for number in range(ITSELF if best < least else 0):
            partner = (own + PARTNERS[number]) % SLICES * SLICE + (replica + turn_of(bits, number)) % SLICE
            if scores[partner] > best:
                best, source = scores[partner], number
        masks[source * SLICES + own] |= np.uint32(1 << replica % SLICE)


@step
def _copies(rolled: Any, bits: Any, masks: Array, number: int) -> Any:
    turn = turn_of(bits, number)
    down, up = splat(np.uint32(turn), SLICES), splat(np.uint32(-turn & (SLICE - 1)), SLICES)
    return (rolled >> down | rolled << up) & load(masks, number * SLICES, SLICES)


@step
def resample(words: Array, scores: Array, bits: Any, masks: Array) -> None:
    _choose_sources(scores, bits, masks)
    for at in range(0, len(words), SLICES):
        word = load(words, at, SLICES)
        near = _copies(roll(word, FIRST), bits, masks, 0) | _copies(roll(word, SECOND), bits, masks, 1)
        far = _copies(roll(word, THIRD), bits, masks, 2) | _copies(roll(word, FOURTH), bits, masks, 3)
        store(words, at, near | far | word & load(masks, ITSELF * SLICES, SLICES))
