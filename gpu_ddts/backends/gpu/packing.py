"""Solutions travel to and from a GPU as 32 vertices to a word."""

import numpy as np

from ..._terms import Array


def words_for(size: int) -> int:
    return -(-size // 32)


def pack(sides: Array) -> Array:
    octets = np.packbits(sides, axis=1, bitorder="little")
    return np.pad(octets, ((0, 0), (0, -octets.shape[1] % 4))).view(np.uint32)


def unpack(words: Array, size: int) -> Array:
    return np.unpackbits(words.view(np.uint8), axis=1, count=size, bitorder="little")
