"""Metropolis annealing, one trajectory and one vertex at a time."""

from typing import Any

import numpy as np

from ..jit import Array, compiled
from ..lattice import (
    MAX_NARROW_TEMPERATURE,
    MAX_WIDE_TEMPERATURE,
    Lattice,
    noise_offset,
    plan_sweep,
    temperature,
)


@compiled
def anneal(lattice: Lattice, schedule: Any, lane: int, side: Array) -> None:
    """Anneal `side` in place, as trajectory `lane` of its word."""
    for number in range(schedule.sweeps):
        sweep = plan_sweep(lattice, schedule, number)
        for row, vertex in enumerate(lattice.vertex):
            pull = np.int64(lattice.bias[row])
            for edge in range(lattice.offsets[row], lattice.offsets[row + 1]):
                if side[lattice.vertex[lattice.neighbours[edge]]]:
                    pull -= lattice.weights[edge]
            noise = np.int64(lattice.noise[np.int64(noise_offset(sweep, row)) + lane])
            heat = temperature(lattice, sweep, row)
            if lattice.wide[row]:
                gain, threshold = np.int64(np.int16(pull)), (noise * min(heat, MAX_WIDE_TEMPERATURE)) >> 8
            else:
                gain, threshold = np.int64(np.int8(pull)), (noise * min(heat, MAX_NARROW_TEMPERATURE)) >> 16
            if (-gain if side[vertex] else gain) >= -threshold:
                side[vertex] ^= 1
