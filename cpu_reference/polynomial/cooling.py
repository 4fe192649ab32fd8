"""The temperature and the noise of each sweep over a polynomial."""

from typing import Any

import numpy as np

from ..anneal.noise import Sweep
from ..support.jit import step
from ..support.rng import ANNEAL_DRAWS, draw

BLOCK = 32  # variables of a lone replica that read their noise in a row
MAX_HEAT = 200_000  # times any noise it fits int32, and a replica's threshold int16
NARROWING = 1 << 14  # 64 replicas have the weights divided by this, so that a field fits int16


@step
def heat_of(schedule: Any, sweep: int) -> int:
    slow = np.int64(schedule.sweeps - schedule.quench)
    if sweep < slow:
        return schedule.cold + np.int64(schedule.hot - schedule.cold) * (slow - sweep) // slow
    return np.int64(schedule.cold) * (schedule.sweeps - 1 - sweep) // schedule.quench


@step
def noise_of(schedule: Any, sweep: int) -> Sweep:
    bits = draw(schedule.key, ANNEAL_DRAWS + sweep)
    return Sweep(0, 0, np.uint32(bits | np.uint64(1)), np.uint32(bits >> np.uint64(32)))


@step
def narrowed(weight: int) -> int:
    return abs(weight) // NARROWING * (1 - 2 * (weight < 0))


@step
def lane_of(replica: int) -> int:
    """Where the replica of a word's bit has its noise. That is its place in the tuned form's vectors."""
    return (replica & 12) << 2 | (replica & 3) << 2 | replica >> 4
