"""What several annealers share: each sweep's temperatures, and the noise that those multiply."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..support.jit import Array, step
from ..support.rng import ANNEAL_DRAWS, draw
from ..support.rules import LANES

NOISE_BITS = 12
MAX_TEMPERATURE = (1 << 19) - 1  # in rescaled weights; times any noise it fits int32


@cache
def noise_table() -> Array:
    count = 1 << NOISE_BITS
    quantiles = np.round(-256 * np.log((np.arange(count) + 0.5) / count)).astype(np.uint16)
    shuffled = quantiles[np.argsort(np.random.PCG64(0).random_raw(count))]
    return np.concatenate([shuffled, shuffled[:LANES]])


class Sweep(NamedTuple):
    """What all vertices of one sweep share."""

    rung: int
    descent: int  # towards the next rung, in 1/256
    multiplier: Any  # a multiply-shift hash of the position gives the offset into the noise
    increment: Any


@step
def plan_sweep(layout: Any, schedule: Any, sweep: int) -> Sweep:
    slow, bottom = schedule.sweeps - schedule.quench, 256 * (len(layout.ladder) - 1) - 1
    if sweep < slow:
        place = schedule.first + (schedule.last - schedule.first) * sweep // slow
    else:
        place = schedule.last + (bottom - schedule.last) * (sweep - slow + 1) // schedule.quench
    bits = draw(schedule.key, ANNEAL_DRAWS + sweep)
    return Sweep(place >> 8, place & 255, np.uint32(bits | np.uint64(1)), np.uint32(bits >> np.uint64(32)))


@step
def temperature(layout: Any, sweep: Sweep, row: Any) -> int:
    here, below = layout.ladder[np.uint64(sweep.rung), row], layout.ladder[np.uint64(sweep.rung + 1), row]
    return here + (np.int32((below - here) * sweep.descent) >> 8)


@step
def noise_offset(sweep: Sweep, row: Any) -> Any:
    return np.uint32(sweep.multiplier * np.uint32(row) + sweep.increment) >> np.uint32(32 - NOISE_BITS)
