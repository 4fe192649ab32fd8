"""Annealing on cached fields: a sweep costs a look at each vertex, and a row for each flip.

It is threshold accepting (Dueck and Scheuer, 1990): a vertex flips whenever it loses less than its threshold.
Among so many neighbours that is chaotic enough, and it needs fewer flips than Metropolis's random thresholds.

A flip's row waits until seven more have come. Meanwhile each block of vertices adds its own part of the
waiting rows when its turn comes, so every decision is that of a sequential sweep.
"""

from typing import Any

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rules import DENSE_HEAT_BITS
from ..support.start import Memory
from ..support.vector import (
    bitmask,
    convert,
    is_raised,
    load,
    maximum,
    minimum,
    prefetch,
    splat,
    trailing_zeros,
)
from .fields import GROUP, ROOM, Fields, add_group, add_outliers, block_of_row, fields_of, settle, spins_of
from .layout import BLOCK, MASS_BITS, DenseLayout

GROUPS_TO_SETTLE = ROOM // (2 * GROUP)  # a flip's factor is 2 or -2
FAR = np.iinfo(np.int16).max  # more than the flips of one block can change a margin
THRESHOLD_BITS = MASS_BITS + DENSE_HEAT_BITS


@step
def temperature_of(schedule: Any, sweep: int) -> Any:
    return np.int32(schedule.hot - (schedule.hot - schedule.cold) * sweep // schedule.sweeps)


@step
def _thresholds(layout: DenseLayout, temperature: Any, at: int) -> Any:
    """Return the loss that each vertex of a block stays below if it flips."""
    products = splat(temperature, BLOCK) * convert(load(layout.masses, at, BLOCK), np.int32)
    upwards = splat(np.int32((1 << THRESHOLD_BITS) - 1), BLOCK)
    return (products + upwards) >> splat(np.int32(THRESHOLD_BITS), BLOCK)


@step
def _local_fields(layout: DenseLayout, fields: Fields, waiting: int, at: int) -> Any:
    recent = load(fields.recent, at, BLOCK)
    for row in range(waiting):
        recent = recent + block_of_row(layout, fields.starts[u64(row)] + at, fields.factors[u64(row)])
    return load(fields.local, at, BLOCK) + convert(recent, np.int32)


@step
def _shortfalls(margins: Any) -> Any:
    """Return by how much each margin must grow to be above 0, in int16. Its own block cannot move it far."""
    far = splat(np.int32(FAR), BLOCK)
    none = splat(np.int32(0), BLOCK)
    return convert(minimum(maximum(none - margins, none - far), far), np.int16)


@step
def _sweep_block(
    layout: DenseLayout, fields: Fields, spins: Array, thresholds: Any, at: int, flips: int
) -> int:
    """Give each vertex of a block its turn. Return the count of all `flips`, with those of this block."""
    signs = load(spins, at, BLOCK)
    margins = _local_fields(layout, fields, flips % GROUP, at) * convert(signs, np.int32) + thresholds
    shortfalls = _shortfalls(margins)
    growth = splat(np.int16(0), BLOCK)  # of the margins, by the bytes of the flips in this block
    to_come = ~bitmask(signs == growth)  # the padding has no turn
    candidates = bitmask(growth > shortfalls) & to_come
    while candidates:
        lane = trailing_zeros(candidates)
        vertex = at + np.int64(lane)
        start = vertex * len(spins)
        spin = spins[u64(vertex)]
        factor = np.int16(-2 * spin)
        spins[u64(vertex)] = -spin
        prefetch(layout.matrix, start)
        prefetch(layout.matrix, start + at + 64)
        weights = convert(load(layout.diagonal, vertex * BLOCK, BLOCK), np.int16)
        growth = growth - weights * (signs + signs) * splat(spin, BLOCK)
        if len(layout.excess):
            before = load(fields.local, at, BLOCK)
            add_outliers(layout, fields, vertex, factor)
            margins = margins + (load(fields.local, at, BLOCK) - before) * convert(signs, np.int32)
            shortfalls = _shortfalls(margins)
        to_come &= ~u64(1) << lane
        candidates = bitmask(growth > shortfalls) & to_come

        fields.starts[u64(flips % GROUP)] = start
        fields.factors[u64(flips % GROUP)] = factor
        flips += 1
        if flips % GROUP == 0:
            add_group(layout, fields, 0)
            if flips % (GROUP * GROUPS_TO_SETTLE) == 0:
                settle(fields)
    return flips


@kernel
def sweep_all(layout: DenseLayout, schedule: Any, fields: Fields, spins: Array, stop: Array) -> int:
    """Anneal the int16 `spins`, whose local fields are given and get used up. Return the number of flips."""
    flips = 0
    for sweep in range(schedule.sweeps):
        if is_raised(stop):
            break
        temperature = temperature_of(schedule, sweep)
        for at in range(0, len(spins), BLOCK):
            flips = _sweep_block(layout, fields, spins, _thresholds(layout, temperature, at), at, flips)
    return flips


def repelled_fields(layout: DenseLayout, schedules: Array, memory: Memory) -> Array:
    """Return each schedule's fields, with those that push each vertex off the voters' side."""
    fields = np.tile(layout.field, (len(schedules), 1))
    if memory.voters:
        mean_spins = 1 - 2 * memory.elite_frequency / memory.voters
        repulsions = schedules["repulsion"][:, None] / (1 << DENSE_HEAT_BITS)
        fields[:, : len(mean_spins)] += np.rint(repulsions * mean_spins).astype(np.int32)
    return fields


def anneal(layout: DenseLayout, schedule: Any, field: Array, side: Array, stop: Array) -> None:
    """Replace `side` by where an anneal from it ends, under these fields in the place of the layout's."""
    spins = spins_of(layout, side)
    sweep_all(layout, schedule, fields_of(layout, spins, field), spins, stop)
    side[:] = spins[: len(side)] < 0
