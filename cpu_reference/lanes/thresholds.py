"""Metropolis thresholds, in a table for each temperature, and the temperature of each sweep.

A lane flips if its loss is below its threshold. The tables are an eighth of an octave apart, so to multiply
two temperatures is to add their levels.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..support.jit import Array, step
from ..support.rng import ANNEAL_DRAWS, draw
from ..support.rules import HEAT_BITS, LANES

LEVELS_PER_OCTAVE = 8
LEVELS = 96
UNIT_LEVEL = 32  # its temperature is 1. Level 0 has only zeros, and so allows only gains
FROZEN = -1 << 10  # a sweep's level that takes any row's down to 0

DRAW_BITS = 10  # a table has so many bits' worth of places at which the 64 thresholds of a row may begin
TABLE_BYTES = (1 << DRAW_BITS) + LANES
MAX_THRESHOLD = 127

# Between these temperatures of a sweep, the extra heat of a row with many edges fades out.
COOL = int(0.06 * (1 << HEAT_BITS))
WARM = int(0.16 * (1 << HEAT_BITS))


@cache
def threshold_tables() -> Array:
    """Return the int8 tables, one after the other. Each has the same exponential deviates, scaled."""
    count = 1 << DRAW_BITS
    order = np.argsort(np.random.PCG64(0).random_raw(count))
    deviates = -np.log((order + 0.5) / count)
    temperatures = np.exp2((np.arange(LEVELS) - UNIT_LEVEL) / LEVELS_PER_OCTAVE)
    dither = (np.arange(count) * 7 % 16 + 0.5) / 16
    tables = np.minimum(np.outer(temperatures, deviates) + dither, MAX_THRESHOLD).astype(np.int8)
    tables[0] = 0
    return np.hstack([tables, tables[:, :LANES]]).ravel()


class Sweep(NamedTuple):
    """What all rows of one sweep share."""

    level: Any  # it is added to each row's
    warmth: int  # the share of a row's extra levels that applies, in 1/256
    multiplier: Any  # a multiply-shift hash of a row's position gives its place in the table
    increment: Any


@step
def heat_of(schedule: Any, number: int) -> int:
    """Return the temperature of a sweep. It falls evenly, and the last two sweeps of a quench have none."""
    slow = schedule.sweeps - schedule.quench
    if number < slow:
        return schedule.hot + (schedule.cold - schedule.hot) * number // slow
    return schedule.cold * max(schedule.sweeps - 2 - number, 0) // max(schedule.quench, 1)


@step
def plan_sweep(heat: int, bits: Any) -> Sweep:
    """The level is rounded at random. Within an octave, a straight line stands in for the logarithm."""
    octave = 0
    while heat >> octave > 1:
        octave += 1
    fine_level = LEVELS_PER_OCTAVE * (256 * (octave - 1 - HEAT_BITS) + (heat << 8 >> octave))
    level = (fine_level + np.int64(bits >> np.uint64(24) & np.uint64(255))) >> 8
    warmth = 256 * (min(max(heat, COOL), WARM) - COOL) // (WARM - COOL)
    multiplier = np.uint32(bits * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32) | np.uint64(1))
    return Sweep(level if heat else FROZEN, warmth, multiplier, np.uint32(bits >> np.uint64(32)))


@step
def sweep_of(schedule: Any, number: int) -> Sweep:
    return plan_sweep(heat_of(schedule, number), draw(schedule.key, ANNEAL_DRAWS + number))


@step
def first_threshold(sweep: Sweep, row: Any, position: Any) -> Any:
    """Return where the thresholds of this row's lanes begin in the tables."""
    level = sweep.level + row.level + (row.extra_levels * sweep.warmth >> 8)
    hashed = np.uint32(sweep.multiplier * np.uint32(position) + sweep.increment)
    place = hashed >> np.uint32(32 - DRAW_BITS)
    return np.uint64(min(max(level, 0), LEVELS - 1) * TABLE_BYTES) + np.uint64(place)
