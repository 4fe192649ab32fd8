"""Annealing on cached fields: a sweep costs a look at each vertex, and a row for each flip.

A flip's row waits until seven more have come. Meanwhile each block of vertices adds its own part of the
waiting rows when its turn comes, so every decision is that of a sequential sweep.
"""

from typing import Any

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rules import DENSE_HEAT_BITS
from ..support.start import Memory
from ..support.vector import bitmask, convert, is_raised, load, prefetch, splat, trailing_zeros
from .fields import GROUP, ROOM, Fields, add_group, add_outliers, block_of_row, fields_of, settle, spins_of
from .layout import BLOCK, DenseLayout
from .noise import THRESHOLD_BITS, noise_offset, noise_table, temperature_of

GROUPS_TO_SETTLE = ROOM // (2 * GROUP)  # a flip's factor is 2 or -2


@step
def _thresholds(noise: Array, temperature: Any, at: int) -> Any:
    """Return the loss that each vertex of a block stays below if it flips."""
    products = splat(temperature, BLOCK) * convert(load(noise, at, BLOCK), np.int32)
    upwards = splat(np.int32((1 << THRESHOLD_BITS) - 1), BLOCK)
    return (products + upwards) >> splat(np.int32(THRESHOLD_BITS), BLOCK)


@step
def _local_fields(layout: DenseLayout, fields: Fields, waiting: int, at: int) -> Any:
    recent = load(fields.recent, at, BLOCK)
    for row in range(waiting):
        recent = recent + block_of_row(layout, fields.starts[u64(row)] + at, fields.factors[u64(row)])
    return load(fields.local, at, BLOCK) + convert(recent, np.int32)


@step
def _sweep_block(
    layout: DenseLayout, fields: Fields, spins: Array, thresholds: Any, at: int, flips: int
) -> int:
    """Give each vertex of a block its turn. Return the count of all `flips`, with those of this block."""
    signs = load(spins, at, BLOCK)
    margins = _local_fields(layout, fields, flips % GROUP, at) * convert(signs, np.int32) + thresholds
    to_come = ~bitmask(signs == splat(np.int16(0), BLOCK))  # the padding has no turn
    candidates = bitmask(margins > splat(np.int32(0), BLOCK)) & to_come
    while candidates:
        lane = trailing_zeros(candidates)
        vertex = at + np.int64(lane)
        start = vertex * len(spins)
        factor = np.int16(-2 * spins[u64(vertex)])
        spins[u64(vertex)] += factor
        prefetch(layout.matrix, start)
        prefetch(layout.matrix, start + at + 64)
        margins = margins + convert(block_of_row(layout, start + at, factor) * signs, np.int32)
        if len(layout.excess):
            before = load(fields.local, at, BLOCK)
            add_outliers(layout, fields, vertex, factor)
            margins = margins + (load(fields.local, at, BLOCK) - before) * convert(signs, np.int32)
        to_come &= ~u64(1) << lane
        candidates = bitmask(margins > splat(np.int32(0), BLOCK)) & to_come

        fields.starts[u64(flips % GROUP)] = start
        fields.factors[u64(flips % GROUP)] = factor
        flips += 1
        if flips % GROUP == 0:
            add_group(layout, fields, 0)
            if flips % (GROUP * GROUPS_TO_SETTLE) == 0:
                settle(fields)
    return flips


@kernel
def sweep_all(
    layout: DenseLayout, noise: Array, schedule: Any, fields: Fields, spins: Array, stop: Array
) -> int:
    """Anneal the int16 `spins`, whose local fields are given and get used up. Return the number of flips."""
    flips = 0
    for sweep in range(schedule.sweeps):
        if is_raised(stop):
            break
        temperature = temperature_of(schedule, sweep)
        offset = noise_offset(schedule, sweep)
        for at in range(0, len(spins), BLOCK):
            flips = _sweep_block(
                layout, fields, spins, _thresholds(noise, temperature, offset + at), at, flips
            )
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
    sweep_all(layout, noise_table(len(spins)), schedule, fields_of(layout, spins, field), spins, stop)
    side[:] = spins[: len(side)] < 0
