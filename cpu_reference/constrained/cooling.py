"""The rules of a constrained anneal that its plain and tuned forms share: thresholds, and what rows cost.

Time passes in ticks of some attempts. From one to the next, the temperature falls evenly towards 0, a broken
row gains weight and any other loses a little.
"""

from typing import Any

import numpy as np

from ..support.jit import Array, step
from .model import BASE, SHIFT, UNIT, RowModel

THRESHOLDS = -np.log((np.arange(4096) + 0.5) / 4096)  # of Metropolis, at a temperature of 1
LEAST_TICK = 128  # attempts
LEAST_STRICTNESS = 0.125
MAX_WEIGHT = 2.0**30  # times the first temperature


def tick_length(rows: int) -> int:
    """A tick visits every row, so it must come rarely enough to cost little."""
    return max(rows, LEAST_TICK)


def row_scales(model: RowModel) -> Array:
    """What makes a typical coefficient of each row count 1."""
    return np.ldexp(model.limits[:, BASE] / UNIT, -model.limits[:, SHIFT])


@step
def row_cost(excess: float, weight: float, square: float) -> float:
    return (weight + square * excess) * excess


@step
def broken_odds(schedule: Any, progress: float) -> float:
    """The odds at which a row may be broken without gaining weight on the whole. They fall so far that in
    the end all rows often hold at once."""
    return 1.0 / (LEAST_STRICTNESS + schedule.strictness * (progress * progress))


@step
def next_weight(schedule: Any, weight: float, is_broken: bool, odds: float) -> float:
    """A large weight changes in proportion to itself, so that any scale is soon reached."""
    change = schedule.rise * (schedule.hot + 0.25 * weight)
    return min(max(weight + change if is_broken else weight - change * odds, 0.0), MAX_WEIGHT * schedule.hot)
