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
from .vector import convert, is_raised, join, load, maximum, minimum, reduce_or, reinterpret, repeat, splat

LANE_BIT = np.repeat(1 << np.arange(8), 8).astype(np.uint8).view(np.int8)
QUARTER_SHIFT = np.arange(4, dtype=np.uint64)
NIBBLE_MAX = 15

# `words` holds each vertex's word at its position, and n places further on the word's complement.


@step
def _on_side_one(words: Array, row: Any) -> Any:
    bit = load(LANE_BIT, 0, LANES)
    return reinterpret(splat(words[row], 8), np.int8) & bit == bit


@step
def _weighed_gain(lattice: Lattice, words: Array, row: Any, lane_type: Any) -> Any:
    """The gain on side 0. Sums may wrap on the way, since the final gain fits its lanes."""
    gain = convert(splat(lattice.bias[row], LANES), lane_type)
    edge, end = u64(lattice.offsets[row]), u64(lattice.offsets[row + u64(1)])
    while edge < end:
        weight = repeat(lattice.weights[edge], gain)
        gain = gain - (convert(_on_side_one(words, u64(lattice.neighbours[edge])), lane_type) & weight)
        edge += u64(1)
    return gain


@step
def _count_satisfied(lattice: Lattice, words: Array, edge: Any, end: Any) -> Any:
    """For at most 15 edges, in int8 lanes. Counting in nibbles takes 3 instructions an edge instead of 8."""
    counts, shifts = splat(u64(0), 4), load(QUARTER_SHIFT, 0, 4)
    while edge < end:
        word = splat(words[lattice.signed_neighbours[edge]], 4)
        counts = counts + ((word >> shifts) & splat(u64(0x1111111111111111), 4))
        edge += u64(1)
    return reinterpret(join(counts, counts >> splat(u64(4), 4)), np.int8) & splat(np.int8(NIBBLE_MAX), LANES)


@step
def _counted_gain(lattice: Lattice, words: Array, row: Any, lane_type: Any) -> Any:
    """The gain on side 0 of a row whose weights differ only in sign."""
    edge, end = u64(lattice.offsets[row]), u64(lattice.offsets[row + u64(1)])
    count = convert(_count_satisfied(lattice, words, edge, min(edge + u64(NIBBLE_MAX), end)), lane_type)
    while edge + u64(NIBBLE_MAX) < end:
        edge += u64(NIBBLE_MAX)
        more = _count_satisfied(lattice, words, edge, min(edge + u64(NIBBLE_MAX), end))
        count = count + convert(more, lane_type)
    # x86 cannot multiply bytes. Pairs of them do, since a narrow row's product stays below 256.
    pairs = reinterpret(count, np.int16)
    lost = pairs * repeat(np.int16(lattice.unit[row]), pairs)
    return convert(splat(lattice.unit_bias[row], LANES), lane_type) - reinterpret(lost, lane_type)


@step
def _flip_unless(refused: Any, words: Array, row: Any) -> None:
    kept = reduce_or(reinterpret(convert(refused, np.int8) & load(LANE_BIT, 0, LANES), np.uint64))
    complement = words[row] ^ kept
    words[row], words[row + u64(len(words) >> 1)] = ~complement, complement


@step
def _decide_narrow(lattice: Lattice, sweep: Sweep, words: Array, row: Any, gain: Any) -> None:
    own = convert(_on_side_one(words, row), np.int8)
    noise = convert(load(lattice.noise, noise_offset(sweep, row), LANES), np.uint32)
    heat = splat(np.uint16(min(temperature(lattice, sweep, row), MAX_NARROW_TEMPERATURE)), LANES)
    threshold = convert((noise * convert(heat, np.uint32)) >> splat(np.uint32(16), LANES), np.int16)
    # With both clamps, this is one saturating pack.
    threshold = maximum(minimum(threshold, splat(np.int16(127), LANES)), splat(np.int16(-128), LANES))
    _flip_unless(own - (gain ^ own) > convert(threshold, np.int8), words, row)


@step
def _decide_wide(lattice: Lattice, sweep: Sweep, words: Array, row: Any, gain: Any) -> None:
    own = convert(_on_side_one(words, row), np.int16)
    noise = convert(load(lattice.noise, noise_offset(sweep, row), LANES), np.int32)
    heat = splat(np.int32(min(temperature(lattice, sweep, row), MAX_WIDE_TEMPERATURE)), LANES)
    threshold = (noise * heat) >> splat(np.int32(8), LANES)
    _flip_unless(convert(own - (gain ^ own), np.int32) > threshold, words, row)


@step
def _sweep(lattice: Lattice, sweep: Sweep, words: Array) -> None:
    """A loop for each kind of row: LLVM scalarises lanes that merge after a branch."""
    row, size = u64(0), u64(len(lattice.wide))
    while row < size:
        while row < size and not lattice.wide[row] and lattice.unit[row]:
            _decide_narrow(lattice, sweep, words, row, _counted_gain(lattice, words, row, np.int8))
            row += u64(1)
        while row < size and not lattice.wide[row] and not lattice.unit[row]:
            _decide_narrow(lattice, sweep, words, row, _weighed_gain(lattice, words, row, np.int8))
            row += u64(1)
        while row < size and lattice.wide[row] and lattice.unit[row]:
            _decide_wide(lattice, sweep, words, row, _counted_gain(lattice, words, row, np.int16))
            row += u64(1)
        while row < size and lattice.wide[row] and not lattice.unit[row]:
            _decide_wide(lattice, sweep, words, row, _weighed_gain(lattice, words, row, np.int16))
            row += u64(1)


@compiled
def anneal(lattice: Lattice, schedule: Any, sides: Array, stop: Array) -> int:
    """Anneal up to 64 rows of `sides` in place. Return the number of sweeps done."""
    size, done = sides.shape[1], 0
    by_vertex, words = np.zeros(size, np.uint64), np.empty(2 * size, np.uint64)
    for lane in range(len(sides)):
        for vertex in range(size):
            by_vertex[vertex] |= u64(sides[lane, vertex]) << u64(8 * (lane & 7) + (lane >> 3))
    for row in range(size):
        words[row], words[size + row] = by_vertex[lattice.vertex[row]], ~by_vertex[lattice.vertex[row]]
    while done < schedule.sweeps and not is_raised(stop):
        _sweep(lattice, plan_sweep(lattice, schedule, done), words)
        done += 1
    for row in range(size):
        by_vertex[lattice.vertex[row]] = words[row]
    for lane in range(len(sides)):
        for vertex in range(size):
            sides[lane, vertex] = (by_vertex[vertex] >> u64(8 * (lane & 7) + (lane >> 3))) & u64(1)
    return done
