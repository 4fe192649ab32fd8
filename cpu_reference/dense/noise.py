"""The temperature of each sweep of a dense anneal, and the noise that it multiplies."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..support.jit import Array, step
from ..support.rng import ANNEAL_DRAWS, draw, low_below
from ..support.rules import DENSE_HEAT_BITS

NOISE_COUNT = 1 << 13
NOISE_BITS = 6  # binary places. The largest noise is below 2^10, so it can multiply any temperature in int32
THRESHOLD_BITS = NOISE_BITS + DENSE_HEAT_BITS
MAX_TEMPERATURE = (1 << 21) - 1


@lru_cache(4)
def noise_table(width: int) -> Array:
    """Return exponential noise, shuffled. It repeats itself, so that a sweep can begin anywhere in it."""
    quantiles = -np.log((np.arange(NOISE_COUNT) + 0.5) / NOISE_COUNT)
    shuffled = quantiles[np.argsort(np.random.PCG64(0).random_raw(NOISE_COUNT))]
    return np.resize(np.ceil(shuffled * (1 << NOISE_BITS)).astype(np.int16), NOISE_COUNT + width)


@step
def temperature_of(schedule: Any, sweep: int) -> Any:
    return np.int32(schedule.hot - (schedule.hot - schedule.cold) * sweep // schedule.sweeps)


@step
def noise_offset(schedule: Any, sweep: int) -> int:
    return low_below(draw(schedule.key, ANNEAL_DRAWS + sweep), NOISE_COUNT)
