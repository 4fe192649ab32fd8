"""Ballistic simulated bifurcation in fixed point, with a pump for each vertex (arXiv:2508.17655).

Each vertex is a particle between walls at -1 and 1. Its pump holds it near 0, and fades to nothing, more
slowly near a wall. The couplings then push it to one side. Only a position that has reached another level
costs a row.
"""

from typing import Any, NamedTuple

import numpy as np

from ..support.graph import aligned
from ..support.jit import Array, kernel, step
from ..support.rules import POSITION_BITS
from ..support.vector import (
    convert,
    is_raised,
    load,
    maximum,
    minimum,
    reduce_add,
    signed_shift,
    splat,
    store,
)
from .dynamics import LEVEL_SHIFT, LEVELS, MAX_RELIEF, MODE_BITS, ONE, RATE_BITS, Dynamics
from .fields import Fields, add_rows, fields_of, spins_of
from .layout import DenseLayout

WIDTH = 8  # lanes of a vector


class Particles(NamedTuple):
    """The state of one trajectory, by padded vertex. The padding has no pull, so it stays at 0."""

    position: Array  # int32
    velocity: Array  # int32, for each step
    pump: Array  # int32, times the square of the time step
    change: Array  # int16: of the level of the position, in the last step


@step
def _all(value: int) -> Any:
    return splat(np.int32(value), WIDTH)


@step
def _product(left: Any, right: Any) -> Any:
    """Multiply by a position, or by another number in that unit, and round down."""
    return signed_shift(left * right, _all(POSITION_BITS))


@step
def _clipped(values: Any, limit: int) -> Any:
    return minimum(maximum(values, _all(-limit)), _all(limit))


@step
def _level(position: Any) -> Any:
    return signed_shift(position + _all(1 << (LEVEL_SHIFT - 1)), _all(LEVEL_SHIFT))


@step
def _faded(pump: Any, position: Any, rate: int, lag: int) -> Any:
    share = _all(ONE) - _product(_all(lag), _product(position, position))
    loss = _product(pump >> _all(POSITION_BITS), share) * _all(rate)
    return pump - (loss >> _all(RATE_BITS - POSITION_BITS))


@step
def _force(dynamics: Dynamics, fields: Fields, relief: int, at: int) -> Any:
    softened = signed_shift(load(dynamics.mode, at, WIDTH) * _all(relief), _all(MODE_BITS))
    local = _clipped(softened - load(fields.local, at, WIDTH), dynamics.field_limit)
    return signed_shift(local * load(dynamics.pull, at, WIDTH), _all(dynamics.force_shift))


@step
def _move(dynamics: Dynamics, particles: Particles, fields: Fields, rate: int, lag: int, relief: int) -> int:
    """Make one step. Return how far the levels have moved along the stiff mode."""
    along = _all(0)
    for at in range(0, len(particles.position), WIDTH):
        position = load(particles.position, at, WIDTH)
        pump = _faded(load(particles.pump, at, WIDTH), position, rate, lag)
        held_back = _product(pump >> _all(POSITION_BITS), position)
        velocity = load(particles.velocity, at, WIDTH) + _force(dynamics, fields, relief, at) - held_back
        free = position + velocity
        walled = _clipped(free, ONE)
        change = _level(walled) - _level(position)
        along = along + change * load(dynamics.mode, at, WIDTH)
        store(particles.pump, at, pump)
        store(particles.position, at, walled)
        store(particles.velocity, at, velocity & convert(walled == free, np.int32))
        store(particles.change, at, convert(change, np.int16))
    return reduce_add(along)


@kernel
def make_steps(
    layout: DenseLayout,
    dynamics: Dynamics,
    schedule: Any,
    particles: Particles,
    fields: Fields,
    displacement: int,
    stop: Array,
) -> None:
    for steps_left in range(schedule.sweeps, 0, -1):
        if is_raised(stop):
            break
        relief = min(max(displacement * dynamics.softening >> 32, -MAX_RELIEF), MAX_RELIEF)
        displacement += _move(
            dynamics, particles, fields, (1 << RATE_BITS) // steps_left, schedule.lag, relief
        )
        add_rows(layout, fields, particles.change)


def begin(
    layout: DenseLayout, dynamics: Dynamics, schedules: Array, centres: Array, sides: Array
) -> tuple[Particles, Array]:
    """Return the particles of several trajectories, and how far each is from its centre along the stiff mode.

    Their first change is from the level 0.
    """
    levels = spins_of(layout, sides) * schedules["level"][:, None].astype(np.int16)
    position, velocity, pump = aligned((3, *levels.shape), np.int32)
    position[:] = levels << LEVEL_SHIFT
    pump[:] = schedules["pump"][:, None] * dynamics.squared_step
    displacements = (dynamics.mode * (levels - LEVELS * spins_of(layout, centres))).sum(
        axis=1, dtype=np.int32
    )
    return Particles(position, velocity, pump, levels), displacements


def bifurcate(
    layout: DenseLayout, dynamics: Dynamics, schedule: Any, centre: Array, side: Array, stop: Array
) -> None:
    """Replace `side` by where a bifurcation from it ends. The stiff mode is relaxed at the sides `centre`."""
    all_particles, displacements = begin(layout, dynamics, np.array([schedule]), centre[None], side[None])
    particles = Particles(*(array[0] for array in all_particles))
    fields = fields_of(layout, particles.change, LEVELS * layout.field)
    make_steps(layout, dynamics, schedule, particles, fields, int(displacements[0]), stop)
    side[:] = particles.position[: len(side)] < 0
