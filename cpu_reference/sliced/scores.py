"""The scores of 512 replicas: cut edges of one weight are counted in bit planes, and then spread out."""

from typing import Any

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rules import SLICE, SLICES
from ..support.vector import load, reinterpret, splat, store
from .adders import add, counter_of
from .layout import SCORE_BLOCK, SCORE_PLANES, SlicedLayout

BITS = np.arange(SLICE, dtype=np.uint32)


@step
def _cut(pairs: Array, words: Array, at: Any) -> Any:
    """Of two edges."""
    return (
        load(words, pairs[at], SLICES) ^ load(words, pairs[at + u64(1)], SLICES),
        load(words, pairs[at + u64(2)], SLICES) ^ load(words, pairs[at + u64(3)], SLICES),
    )


@kernel
def fill_scores(layout: SlicedLayout, words: Array, planes: Array, scores: Array) -> None:
    pairs, at = layout.pairs, u64(0)
    for replica in range(len(scores)):
        scores[replica] = 0
    for chunk in range(len(layout.chunks)):
        count = counter_of(0, SCORE_PLANES)
        while at < u64(layout.chunks[chunk, 0]):
            low = _cut(pairs, words, at) + _cut(pairs, words, at + u64(4))
            high = _cut(pairs, words, at + u64(8)) + _cut(pairs, words, at + u64(12))
            count, at = add(count, 0, low + high), at + u64(2 * SCORE_BLOCK)
        for plane in range(SCORE_PLANES):
            store(planes, plane * SLICES, count[plane])
        for own in range(SLICES):
            total = splat(np.uint32(0), SLICE)
            for plane in range(SCORE_PLANES - 1, -1, -1):
                bits = splat(planes[plane * SLICES + own], SLICE) >> load(BITS, 0, SLICE)
                total = total + total + (bits & splat(np.uint32(1), SLICE))
            weighed = total * splat(np.uint32(layout.chunks[chunk, 1]), SLICE)
            store(scores, own * SLICE, load(scores, own * SLICE, SLICE) + reinterpret(weighed, np.int32))
