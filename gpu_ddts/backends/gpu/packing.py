"""Solutions travel to and from a GPU as 32 vertices to a word."""

import numpy as np

from ..._terms import Array
from .cupy_driver import Buffer, CupyDriver
from .source import BLOCK


def words_for(size: int) -> int:
    return -(-size // 32)


def pack(sides: Array) -> Array:
    octets = np.packbits(sides, axis=1, bitorder="little")
    return np.pad(octets, ((0, 0), (0, -octets.shape[1] % 4))).view(np.uint32)


def unpack(words: Array, size: int) -> Array:
    return np.unpackbits(words.view(np.uint8), axis=1, count=size, bitorder="little")


def inherited(driver: CupyDriver, size: int, rules: Buffer, elites: Array) -> Buffer:
    """Return a packed first solution for each rule."""
    count = rules.shape[0]
    sides = driver.allocate((count, words_for(size)), np.uint32)
    parents = driver.upload(pack(elites) if len(elites) else np.zeros(1, np.uint32))
    driver.launch("inherit", count, BLOCK, (np.int32(size), rules, parents, sides), 4)
    return sides
