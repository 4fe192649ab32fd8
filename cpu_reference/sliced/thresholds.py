"""Random Metropolis thresholds in bit planes, from one table that serves every graph.

A flip that loses L is made if L <= t, where P(t >= k) = exp(-k / T). The binary digits of such a t are
independent, and digit d is 1 with the odds exp(-2^d / T). So digit d at T is digit 0 at T / 2^d, and one row
of random bits for each level of a geometric scale of temperatures gives every digit.
"""

from functools import cache
from typing import Any

import numpy as np

from ..anneal.noise import Sweep, noise_offset, temperature
from ..support.jit import Array, step
from ..support.rules import REPLICAS

PLANES = (3, 4, 6, 11)  # the widths of counter that are compiled
OCTAVE = 16  # levels. A sweep picks between two neighbours at random, so the mean temperature is finer
COLDEST, OCTAVES = 1 / 16, 15  # at the coldest level, every bit is 0
FIRST_LEVEL = PLANES[-1] * OCTAVE  # below it lie rows of zeros, for the high digits of cold thresholds
PERIOD = 2048  # bytes. A replica reads one bit of each, and so its odds are whole multiples of 1 / PERIOD
ROW_BYTES = PERIOD + REPLICAS // 8


@cache
def threshold_table() -> Array:
    """uint8 [level * ROW_BYTES + byte]. In a row, each bit of a byte is set in the same number of bytes."""
    temperatures = COLDEST * 2 ** (np.arange(OCTAVES * OCTAVE) / OCTAVE)
    ones = np.round(PERIOD / (1 + np.exp(1 / temperatures))).astype(np.int16)
    # The rows of an octave share a shuffle, since no threshold reads two of them.
    draws = np.random.PCG64(0).random_raw((OCTAVES, 8, PERIOD))
    keys = draws - draws % PERIOD + np.arange(PERIOD, dtype=np.uint64)  # sorting these beats an argsort
    ranks = (np.sort(keys) % PERIOD).astype(np.int16)
    table = np.zeros((FIRST_LEVEL + len(ones), ROW_BYTES), np.uint8)
    rows = table[FIRST_LEVEL:].reshape(OCTAVES, OCTAVE, ROW_BYTES)
    for bit in range(8):
        rows[..., :PERIOD] |= (ranks[:, bit, None] < ones.reshape(OCTAVES, OCTAVE, 1)) * np.uint8(1 << bit)
    table[:, PERIOD:] = table[:, : ROW_BYTES - PERIOD]
    return table.ravel()


def levels_of(temperatures: Array) -> Array:
    """In 1/256 of a level."""
    above = np.minimum(OCTAVE * np.log2(np.maximum(temperatures / COLDEST, 1)), OCTAVES * OCTAVE - 1)
    return np.round(256 * (FIRST_LEVEL + above)).astype(np.int32)


@step
def threshold_place(layout: Any, sweep: Sweep, run: Any) -> tuple[Any, Any]:
    """A run's level, and a shift: its row r reads that level from byte (shift + r) % PERIOD on."""
    level = (temperature(layout, sweep, run) + np.int32(sweep.increment & np.uint32(255))) >> 8
    return np.int64(level), np.int64(noise_offset(sweep, run))
