"""Metropolis annealing, one trajectory and one vertex at a time."""

from typing import Any

import numpy as np

from ..anneal.noise import MAX_NARROW_TEMPERATURE, MAX_WIDE_TEMPERATURE, noise_offset, plan_sweep, temperature
from ..anneal.wide_layout import SweepLayout
from ..support.jit import Array, compiled


@compiled
def anneal(layout: SweepLayout, schedule: Any, lane: int, side: Array) -> None:
    """Anneal `side` in place, as trajectory `lane` of its word."""
    for number in range(schedule.sweeps):
        sweep = plan_sweep(layout, schedule, number)
        for row, vertex in enumerate(layout.vertex):
            pull = np.int64(layout.bias[row])
            for edge in range(layout.offsets[row], layout.offsets[row + 1]):
                if side[layout.vertex[layout.neighbours[edge]]]:
                    pull -= layout.weights[edge]
            noise = np.int64(layout.noise[np.int64(noise_offset(sweep, row)) + lane])
            heat = temperature(layout, sweep, row)
            if layout.wide[row]:
                gain, threshold = np.int64(np.int16(pull)), (noise * min(heat, MAX_WIDE_TEMPERATURE)) >> 8
            else:
                gain, threshold = np.int64(np.int8(pull)), (noise * min(heat, MAX_NARROW_TEMPERATURE)) >> 16
            if (-gain if side[vertex] else gain) >= -threshold:
                side[vertex] ^= 1
