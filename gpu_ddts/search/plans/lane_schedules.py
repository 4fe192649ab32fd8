"""Schedules and starts for byte lanes. A temperature is relative to the norm of each vertex's weights."""

from collections.abc import Sequence

import numpy as np

from cpu_reference.support.rules import HEAT_BITS, LANE_SCHEDULE, LANES
from ..._terms import Array
from .rules import Random

ALL_LANES = (1 << 64) - 1
FIRST_LANE = 1
NEVER = 1 << 40  # an interval with which no lanes are selected

# A quench has so many sweeps, and one more for so many of the anneal.
QUENCH = 4
QUENCH_SHARE = 16


def lane_schedule(
    key: int, sweeps: int, hot: float, cold: float, kept: int = 0, interval: int = NEVER
) -> tuple[int, ...]:
    """Return the fields of a schedule that cools for so many sweeps and then quenches."""
    quench = QUENCH + sweeps // QUENCH_SHARE
    unit = 1 << HEAT_BITS
    return key, kept, sweeps + quench, quench, int(hot * unit), int(cold * unit), interval


def as_schedules(fields: list[tuple[int, ...]]) -> Array:
    return np.array(fields, LANE_SCHEDULE)


def random_words(random: Random, count: int, size: int) -> Array:
    """Return so many rows of words, each of 64 random solutions and with a word for the reference."""
    words = random.bit_generator.random_raw((count, size + 1))
    words[:, size] = 0
    return words


def words_of(sides: Sequence[Array] | Array) -> Array:
    """Return words, with one for the reference, whose lanes are these solutions in turn."""
    count = len(sides)
    size = len(sides[0])
    words = np.zeros(size + 1, np.uint64)
    first_lanes = sum(1 << lane for lane in range(0, LANES, count))
    for number, side in enumerate(sides):
        words[:size] |= side * np.uint64(first_lanes << number & ALL_LANES)
    return words
