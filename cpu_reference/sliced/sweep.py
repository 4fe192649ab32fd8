"""One Metropolis sweep of 512 replicas.

With U the weight of a vertex's unsatisfied edges and S that of all, a flip loses S - 2U. It is made if
2U + t >= S for a threshold t. A counter that starts ceil(S / 2) below its overflow adds up U and the upper
digits of t, whose lowest digit is a carry if S is odd.
"""

from typing import Any

import numpy as np
from numba import uint64 as u64

from ..anneal.noise import Sweep
from ..support.jit import Array, kernel, step
from ..support.rules import SLICES
from ..support.vector import load, splat, store
from .adders import add, counter_of, overflows
from .layout import DIGITS, SlicedLayout
from .thresholds import OCTAVE, PERIOD, PLANES, ROW_BYTES, threshold_place

NARROW, MEDIUM, WIDE, WIDEST = PLANES


@step
def _two(layout: SlicedLayout, words: Array, own: Any, at: Any, to_sign: Any) -> Any:
    """For each of two inputs, the replicas in which its edge is unsatisfied."""
    inputs, signs, second = layout.inputs, layout.signs, at + u64(1)
    return (
        splat(signs[at + to_sign], SLICES) ^ own ^ load(words, inputs[at], SLICES),
        splat(signs[second + to_sign], SLICES) ^ own ^ load(words, inputs[second], SLICES),
    )


@step
def _four(layout: SlicedLayout, words: Array, own: Any, at: Any, to_sign: Any) -> Any:
    return _two(layout, words, own, at, to_sign) + _two(layout, words, own, at + u64(2), to_sign)


@step
def _sweep_run(layout: SlicedLayout, sweep: Sweep, words: Array, number: Any, at: Any, start: Any) -> Any:
    """`at` is the run's first input. Return the next run's."""
    run = layout.runs[number]
    ones, twos, fours = u64(run.ones), u64(run.twos), u64(run.fours)
    level, shift = threshold_place(layout, sweep, number)
    carries, digits = level * ROW_BYTES * (run.strength & 1), (level - OCTAVE) * ROW_BYTES
    for row in range(u64(run.begin), u64(run.end)):
        own, count, group = load(words, row * u64(SLICES), SLICES), start, row * u64(DIGITS)
        end, to_sign = at + ones, u64(layout.first_sign[group]) - at
        while len(start) > WIDE and at + u64(8) <= end:
            eight = _four(layout, words, own, at, to_sign) + _four(layout, words, own, at + u64(4), to_sign)
            count, at = add(count, 0, eight), at + u64(8)
        while at + u64(4) <= end:
            count, at = add(count, 0, _four(layout, words, own, at, to_sign)), at + u64(4)
        if at < end:
            count, at = add(count, 0, _two(layout, words, own, at, to_sign)), end
        if twos | fours:
            end, to_sign = at + twos, u64(layout.first_sign[group + u64(1)]) - at
            while at < end:
                count, at = add(count, 1, _two(layout, words, own, at, to_sign)), at + u64(2)
            end, to_sign = at + fours, u64(layout.first_sign[group + u64(2)]) - at
            while at < end:
                count, at = add(count, 2, _two(layout, words, own, at, to_sign)), at + u64(2)
        byte = (shift + np.int64(row)) & (PERIOD - 1)
        flips = overflows(count, layout.thresholds, digits + byte, -OCTAVE * ROW_BYTES, carries + byte)
        store(words, row * u64(SLICES), own ^ flips)
    return at


@kernel
def sweep_rows(layout: SlicedLayout, sweep: Sweep, words: Array) -> None:
    at = u64(0)
    for number in range(u64(len(layout.runs))):
        run = layout.runs[number]
        start = np.int32(-((run.strength + 1) >> 1))
        if run.planes == NARROW:
            at = _sweep_run(layout, sweep, words, number, at, counter_of(start, NARROW))
        elif run.planes == MEDIUM:
            at = _sweep_run(layout, sweep, words, number, at, counter_of(start, MEDIUM))
        elif run.planes == WIDE:
            at = _sweep_run(layout, sweep, words, number, at, counter_of(start, WIDE))
        else:
            at = _sweep_run(layout, sweep, words, number, at, counter_of(start, WIDEST))
