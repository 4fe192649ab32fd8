"""Metropolis annealing of 64 trajectories at once: a word per vertex, a bit per trajectory.

Trajectory 8 b + k lives in bit b of the word's byte k. A word repeated across a vector then needs no
shuffle: each lane tests one fixed bit of the byte that it already holds.
"""

from typing import Any

import numpy as np
from numba import uint64 as u64

from .jit import Array, compiled, step
from .lattice import (
    MAX_NARROW_TEMPERATURE,
    MAX_WIDE_TEMPERATURE,
    Lattice,
    Sweep,
    noise_offset,
    plan_sweep,
    temperature,
)
from .rules import LANES
from .vector import convert, is_raised, load, maximum, minimum, reduce_or, reinterpret, splat

LANE_BIT = np.repeat(1 << np.arange(8), 8).astype(np.uint8).view(np.int8)


@step
def _on_side_one(word: Any) -> Any:
    bit = load(LANE_BIT, 0, LANES)
    return reinterpret(splat(word, 8), np.int8) & bit == bit


@step
def _as_word(condition: Any) -> Any:
    return reduce_or(reinterpret(convert(condition, np.int8) & load(LANE_BIT, 0, LANES), np.uint64))


@step
def _narrow_refusals(lattice: Lattice, sweep: Sweep, words: Array, row: Any) -> Any:
    """The lanes that keep their side. Sums may wrap on the way, since the final gain fits int8."""
    gain = splat(np.int8(lattice.bias[row]), LANES)
    edge, end = u64(lattice.offsets[row]), u64(lattice.offsets[row + u64(1)])
    while edge < end:
        weight = reinterpret(splat(lattice.weights[edge], 16), np.int8)
        gain = gain - (convert(_on_side_one(words[lattice.neighbours[edge]]), np.int8) & weight)
        edge += u64(1)
    own = convert(_on_side_one(words[row]), np.int8)
    noise, heat = load(lattice.noise, noise_offset(sweep, row), LANES), temperature(lattice, sweep, row)
    scale = convert(splat(np.uint16(min(heat, MAX_NARROW_TEMPERATURE)), LANES), np.uint32)
    threshold = convert((convert(noise, np.uint32) * scale) >> splat(np.uint32(16), LANES), np.int16)
    threshold = maximum(minimum(threshold, splat(np.int16(127), LANES)), splat(np.int16(-128), LANES))
    return _as_word(own - (gain ^ own) > convert(threshold, np.int8))  # both clamps make one saturating pack


@step
def _wide_refusals(lattice: Lattice, sweep: Sweep, words: Array, row: Any) -> Any:
    gain = splat(np.int16(lattice.bias[row]), LANES)
    edge, end = u64(lattice.offsets[row]), u64(lattice.offsets[row + u64(1)])
    while edge < end:
        weight = reinterpret(splat(lattice.weights[edge], 32), np.int16)
        gain = gain - (convert(_on_side_one(words[lattice.neighbours[edge]]), np.int16) & weight)
        edge += u64(1)
    own = convert(_on_side_one(words[row]), np.int16)
    noise, heat = load(lattice.noise, noise_offset(sweep, row), LANES), temperature(lattice, sweep, row)
    scale = splat(np.int32(min(heat, MAX_WIDE_TEMPERATURE)), LANES)
    threshold = (convert(noise, np.int32) * scale) >> splat(np.int32(8), LANES)
    return _as_word(convert(own - (gain ^ own), np.int32) > threshold)


@step
def _run_sweeps(lattice: Lattice, schedule: Any, words: Array, stop: Array) -> int:
    for number in range(schedule.sweeps):
        if is_raised(stop):
            return number
        sweep = plan_sweep(lattice, schedule, number)
        row, size = u64(0), u64(len(words))
        while row < size:  # a loop for each width: LLVM scalarises lanes that merge after a branch
            while row < size and not lattice.wide[row]:
                words[row] ^= ~_narrow_refusals(lattice, sweep, words, row)
                row += u64(1)
            while row < size and lattice.wide[row]:
                words[row] ^= ~_wide_refusals(lattice, sweep, words, row)
                row += u64(1)
    return schedule.sweeps


@compiled
def anneal(lattice: Lattice, schedule: Any, sides: Array, stop: Array) -> int:
    """Anneal up to 64 rows of `sides` in place. Return the number of sweeps done."""
    size = sides.shape[1]
    by_vertex, words = np.zeros(size, np.uint64), np.empty(size, np.uint64)
    for lane in range(len(sides)):
        for vertex in range(size):
            by_vertex[vertex] |= u64(sides[lane, vertex]) << u64(8 * (lane & 7) + (lane >> 3))
    for row in range(size):
        words[row] = by_vertex[lattice.vertex[row]]
    done = _run_sweeps(lattice, schedule, words, stop)
    for row in range(size):
        by_vertex[lattice.vertex[row]] = words[row]
    for lane in range(len(sides)):
        for vertex in range(size):
            sides[lane, vertex] = (by_vertex[vertex] >> u64(8 * (lane & 7) + (lane >> 3))) & u64(1)
    return done
