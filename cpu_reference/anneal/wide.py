"""Metropolis annealing of 64 trajectories at once: a word per vertex, a bit per trajectory."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rules import LANES
from ..support.vector import convert, is_raised, join, load, maximum, minimum, reinterpret, repeat, splat
from .lanes import HAS_MASKS, PLACES, pack, unpack
from .noise import MAX_NARROW_TEMPERATURE, MAX_WIDE_TEMPERATURE, Sweep, noise_offset, plan_sweep, temperature
from .wide_layout import SweepLayout

COUNTS = not HAS_MASKS  # on a Skylake, adding under a mask beat counting by a tenth
QUARTER_SHIFT = np.arange(4, dtype=np.uint64)
NIBBLE_MAX = 15


class State(NamedTuple):
    words: Array  # uint64: each position's word, and n places further on its complement, for counting
    heat: Array  # int32: each position's temperature; twice over if the row is narrow, for a cheap broadcast
    runs: Array  # uint32: where each run of rows with one degree and kind begins, then n


@step
def _weighed_gain(layout: SweepLayout, words: Array, row: Any, edge: Any, degree: Any, lane_type: Any) -> Any:
    """The gain on side 0. Sums may wrap on the way, since the final gain fits its lanes."""
    gain = convert(splat(layout.bias[row], LANES), lane_type)
    for index in range(degree):
        weight = repeat(layout.weights[edge + u64(index)], gain)
        gain = gain - (convert(unpack(words[layout.neighbours[edge + u64(index)]]), lane_type) & weight)
    return gain


@step
def _count_satisfied(layout: SweepLayout, words: Array, edge: Any, count: Any) -> Any:
    """For at most 15 edges, in int8 lanes. Counting in nibbles takes 3 instructions an edge instead of 8."""
    counts, shifts = splat(u64(0), 4), load(QUARTER_SHIFT, 0, 4)
    for index in range(count):
        word = splat(words[layout.signed_neighbours[edge + u64(index)]], 4)
        counts = counts + ((word >> shifts) & splat(u64(0x1111111111111111), 4))
    return reinterpret(join(counts, counts >> splat(u64(4), 4)), np.int8) & splat(np.int8(NIBBLE_MAX), LANES)


@step
def _counted_gain(layout: SweepLayout, words: Array, row: Any, edge: Any, degree: Any, lane_type: Any) -> Any:
    """The gain on side 0 of a row whose weights differ only in sign."""
    done = degree % u64(NIBBLE_MAX)
    count = convert(_count_satisfied(layout, words, edge, done), lane_type)
    while done < degree:
        count = count + convert(_count_satisfied(layout, words, edge + done, NIBBLE_MAX), lane_type)
        done += u64(NIBBLE_MAX)
    # x86 cannot multiply bytes. Pairs of them do, since a narrow row's product stays below 256.
    pairs = reinterpret(count, np.int16)
    lost = pairs * repeat(np.int16(layout.unit[row]), pairs)
    return convert(splat(layout.unit_bias[row], LANES), lane_type) - reinterpret(lost, lane_type)


@step
def _flip_unless(refused: Any, words: Array, row: Any) -> None:
    complement = words[row] ^ pack(refused)
    words[row] = ~complement
    if COUNTS:
        words[row + u64(len(words) >> 1)] = complement


@step
def _decide_narrow(layout: SweepLayout, sweep: Sweep, state: State, row: Any, gain: Any) -> None:
    own = convert(unpack(state.words[row]), np.int8)
    noise = load(layout.noise, noise_offset(sweep, row), LANES)
    product = convert(noise, np.uint32) * convert(repeat(state.heat[row], noise), np.uint32)
    threshold = convert(product >> splat(np.uint32(16), LANES), np.int16)
    # With both clamps, this is one saturating pack.
    threshold = maximum(minimum(threshold, splat(np.int16(127), LANES)), splat(np.int16(-128), LANES))
    _flip_unless(own - (gain ^ own) > convert(threshold, np.int8), state.words, row)


@step
def _decide_wide(layout: SweepLayout, sweep: Sweep, state: State, row: Any, gain: Any) -> None:
    own = convert(unpack(state.words[row]), np.int16)
    noise = convert(load(layout.noise, noise_offset(sweep, row), LANES), np.int32)
    threshold = (noise * splat(state.heat[row], LANES)) >> splat(np.int32(8), LANES)
    _flip_unless(convert(own - (gain ^ own), np.int32) > threshold, state.words, row)


@step
def _set_heat(layout: SweepLayout, sweep: Sweep, heat: Array) -> None:
    for row in range(u64(len(heat))):
        level = np.int32(temperature(layout, sweep, row))
        narrow = np.int32(min(level, np.int32(MAX_NARROW_TEMPERATURE)) * 0x10001)
        heat[row] = min(level, np.int32(MAX_WIDE_TEMPERATURE)) if layout.wide[row] else narrow


@step
def _sweep_run(layout: SweepLayout, sweep: Sweep, state: State, first: Any, end: Any) -> None:
    """A loop for each kind of row: LLVM scalarises lanes that merge after a branch."""
    edge, words = u64(layout.offsets[first]), state.words
    degree, is_wide = u64(layout.offsets[first + u64(1)]) - edge, layout.wide[first]
    if COUNTS and layout.unit[first]:  # numba drops this branch unread where COUNTS is false
        if is_wide:
            for row in range(first, end):
                counted_wide = _counted_gain(layout, words, row, edge, degree, np.int16)
                _decide_wide(layout, sweep, state, row, counted_wide)
                edge += degree
        else:
            for row in range(first, end):
                counted_narrow = _counted_gain(layout, words, row, edge, degree, np.int8)
                _decide_narrow(layout, sweep, state, row, counted_narrow)
                edge += degree
    elif is_wide:
        for row in range(first, end):
            weighed_wide = _weighed_gain(layout, words, row, edge, degree, np.int16)
            _decide_wide(layout, sweep, state, row, weighed_wide)
            edge += degree
    else:
        for row in range(first, end):
            weighed_narrow = _weighed_gain(layout, words, row, edge, degree, np.int8)
            _decide_narrow(layout, sweep, state, row, weighed_narrow)
            edge += degree


@step
def _find_runs(layout: SweepLayout, runs: Array) -> int:
    count = 0
    kind: Any = (-1, False, False)
    for row in range(len(layout.wide)):
        degree = np.int64(layout.offsets[row + 1]) - np.int64(layout.offsets[row])
        previous, kind = kind, (degree, layout.wide[row] != 0, COUNTS and layout.unit[row] != 0)
        runs[count] = row
        count += kind != previous
    runs[count] = len(layout.wide)
    return count


@kernel
def _anneal(
    layout: SweepLayout, schedule: Any, state: State, by_vertex: Array, sides: Array, stop: Array
) -> int:
    size, done = sides.shape[1], 0
    for lane in range(len(sides)):
        for vertex in range(size):
            by_vertex[vertex] |= u64(sides[lane, vertex]) << PLACES[lane]
    for row, vertex in enumerate(layout.vertex):
        state.words[row], state.words[size + row] = by_vertex[vertex], ~by_vertex[vertex]
    runs, heated = _find_runs(layout, state.runs), (-1, -1)
    while done < schedule.sweeps and not is_raised(stop):
        sweep = plan_sweep(layout, schedule, done)
        if (sweep.rung, sweep.descent) != heated:
            heated = sweep.rung, sweep.descent
            _set_heat(layout, sweep, state.heat)
        for run in range(runs):
            _sweep_run(layout, sweep, state, u64(state.runs[run]), u64(state.runs[run + 1]))
        done += 1
    for row, vertex in enumerate(layout.vertex):
        by_vertex[vertex] = state.words[row]
    for lane in range(len(sides)):
        for vertex in range(size):
            sides[lane, vertex] = (by_vertex[vertex] >> PLACES[lane]) & u64(1)
    return done


def anneal(layout: SweepLayout, schedule: Any, sides: Array, stop: Array) -> int:
    """Anneal up to 64 rows of `sides` in place. Return the number of sweeps done."""
    size = sides.shape[1]
    state = State(np.empty(2 * size, np.uint64), np.empty(size, np.int32), np.empty(size + 1, np.uint32))
    return _anneal(layout, schedule, state, np.zeros(size, np.uint64), sides, stop)
