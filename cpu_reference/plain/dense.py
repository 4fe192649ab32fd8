"""The dense anneal and the bifurcation, a vertex at a time, with each local field worked out afresh."""

from typing import Any

import numpy as np

from ..dense.anneal import THRESHOLD_BITS, temperature_of
from ..dense.dynamics import LEVEL_SHIFT, LEVELS, MAX_RELIEF, MODE_BITS, ONE, RATE_BITS, Dynamics
from ..dense.layout import DenseLayout
from ..support.jit import Array, compiled
from ..support.rules import POSITION_BITS


def weights_of(layout: DenseLayout) -> Array:
    """Return the square matrix that the bytes and their outliers stand for."""
    size = len(layout.matrix)
    weights = layout.matrix[:, :size].astype(np.int64)
    weights[np.repeat(np.arange(size), np.diff(layout.offsets)), layout.columns] += layout.excess
    return weights


@compiled
def anneal(weights: Array, field: Array, masses: Array, schedule: Any, side: Array) -> None:
    for sweep in range(schedule.sweeps):
        temperature = temperature_of(schedule, sweep)
        for vertex in range(len(side)):
            local = np.int64(field[vertex])
            for other in range(len(side)):
                local += -weights[vertex, other] if side[other] else weights[vertex, other]
            loss = local if side[vertex] else -local
            if loss << THRESHOLD_BITS < temperature * masses[vertex]:
                side[vertex] ^= 1


def bifurcate(layout: DenseLayout, dynamics: Dynamics, schedule: Any, centre: Array, side: Array) -> None:
    size = len(side)
    weights = weights_of(layout)
    mode = dynamics.mode[:size].astype(np.int64)
    lag = int(schedule["lag"])
    position = np.where(side, -1, 1) * int(schedule["level"]) << LEVEL_SHIFT
    velocity = np.zeros(size, np.int64)
    pump = np.full(size, int(schedule["pump"]) * dynamics.squared_step)
    for steps_left in range(schedule["sweeps"], 0, -1):
        share = ONE - (lag * (position**2 >> POSITION_BITS) >> POSITION_BITS)
        rate = (1 << RATE_BITS) // steps_left
        pump -= ((pump >> POSITION_BITS) * share >> POSITION_BITS) * rate >> (RATE_BITS - POSITION_BITS)

        levels = (position + (1 << LEVEL_SHIFT) // 2) >> LEVEL_SHIFT
        displacement = mode @ (levels - np.where(centre, -LEVELS, LEVELS))
        relief = np.clip(displacement * dynamics.softening >> 32, -MAX_RELIEF, MAX_RELIEF)
        local = weights @ levels + LEVELS * layout.field[:size] - (mode * relief >> MODE_BITS)
        clipped = np.clip(-local, -dynamics.field_limit, dynamics.field_limit)
        force = clipped * dynamics.pull[:size] >> dynamics.force_shift

        velocity += force - ((pump >> POSITION_BITS) * position >> POSITION_BITS)
        position += velocity
        velocity[np.abs(position) > ONE] = 0
        position = np.clip(position, -ONE, ONE)
    side[:] = position < 0
