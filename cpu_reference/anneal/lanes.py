"""Between a 64-bit word, a bit per trajectory, and a vector, a lane per trajectory.

With AVX-512's mask registers, bit k is lane k and both ways take one instruction. Without them,
trajectory 8 b + k lives in bit b of the word's byte k. A word repeated across a vector then needs no
shuffle: each lane tests one fixed bit of the byte that it already holds. The results are the same.
"""

from typing import Any

import numpy as np

from ..support.jit import step
from ..support.rules import LANES
from ..support.vector import FEATURES, bitmask, convert, from_bitmask, load, reduce_or, reinterpret, splat

HAS_MASKS = "+avx512bw" in FEATURES

if HAS_MASKS:
    PLACES = np.arange(LANES, dtype=np.uint64)  # of each trajectory's bit

    @step
    def unpack(word: Any) -> Any:
        return from_bitmask(word)

    @step
    def pack(condition: Any) -> Any:
        return bitmask(condition)

else:
    PLACES = np.arange(LANES, dtype=np.uint64).reshape(8, 8).T.ravel()
    LANE_BIT = np.repeat(1 << np.arange(8), 8).astype(np.uint8).view(np.int8)

    @step
    def unpack(word: Any) -> Any:
        bit = load(LANE_BIT, 0, LANES)
        return reinterpret(splat(word, 8), np.int8) & bit == bit

    @step
    def pack(condition: Any) -> Any:
        return reduce_or(reinterpret(convert(condition, np.int8) & load(LANE_BIT, 0, LANES), np.uint64))
