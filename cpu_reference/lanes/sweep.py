"""One sweep of 64 lanes. A byte is 0 on side 0 and -1 on side 1, so an AND picks the weights to add."""

from typing import Any

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rules import LANES
from ..support.vector import convert, load, maximum, minimum, reinterpret, repeat, signed_shift, splat, store
from .records import CHUNK, MAX_BYTE, PAIR, SHORT, LaneLayout
from .thresholds import Sweep, first_threshold

HALVES = LANES // 2  # 16-bit numbers, each of which holds an even lane and an odd one


@step
def _pull_of_pair(entries: Array, spins: Array, at: Any) -> Any:
    """Return the weights of two entries, added up in the lanes that have those neighbours on side 1."""
    first = load(spins, entries[at].lanes, LANES)
    second = load(spins, entries[at + u64(1)].lanes, LANES)
    return (first & repeat(entries[at].weights, first)) + (
        second & repeat(entries[at + u64(1)].weights, first)
    )


@step
def _short_gain(entries: Array, spins: Array, row: Any) -> Any:
    """Return the gain of a flip from side 0. Sums may wrap on the way, since that gain fits a byte."""
    pull = splat(np.int8(0), LANES)
    at = u64(row.begin)
    while at < row.end:
        pull = pull + _pull_of_pair(entries, spins, at)
        at += u64(PAIR)
    return repeat(row.bias, pull) - pull - pull


@step
def _as_byte(bias: Any, pull: Any, shift: Any) -> Any:
    """Return a long row's gain, shifted and cut off to fit a byte, in 16 bits."""
    gain = signed_shift(repeat(bias, pull) - pull - pull, splat(np.int16(shift), HALVES))
    return maximum(minimum(gain, splat(np.int16(MAX_BYTE), HALVES)), splat(np.int16(-MAX_BYTE), HALVES))


@step
def _long_gain(entries: Array, spins: Array, row: Any) -> Any:
    """Return the gain of a flip from side 0. Even and odd lanes are widened apart, which takes no shuffle."""
    eight = splat(np.int16(8), HALVES)
    even = odd = splat(np.int16(0), HALVES)
    at = u64(row.begin)
    while at < row.end:
        front = _pull_of_pair(entries, spins, at) + _pull_of_pair(entries, spins, at + u64(PAIR))
        back = _pull_of_pair(entries, spins, at + u64(2 * PAIR)) + _pull_of_pair(
            entries, spins, at + u64(3 * PAIR)
        )
        pull = reinterpret(front + back, np.int16)
        even = even + signed_shift(pull << eight, eight)
        odd = odd + signed_shift(pull, eight)
        at += u64(CHUNK)
    low_bytes = _as_byte(row.bias, even, row.shift) & splat(np.int16(255), HALVES)
    return reinterpret(low_bytes | _as_byte(row.odd_bias, odd, row.shift) << eight, np.int8)


@step
def _decide(layout: LaneLayout, sweep: Sweep, spins: Array, position: Any, gain: Any) -> None:
    sides = load(spins, position * u64(LANES), LANES)
    thresholds = load(layout.thresholds, first_threshold(sweep, layout.rows[position], position), LANES)
    loss = sides - (gain ^ sides)
    store(spins, position * u64(LANES), sides ^ convert(thresholds > loss, np.int8))


@kernel
def sweep_rows(layout: LaneLayout, sweep: Sweep, spins: Array) -> None:
    """Each branch decides for itself, since LLVM takes vectors apart that merge after a branch."""
    for position in range(u64(len(layout.rows))):
        row = layout.rows[position]
        if row.shift == SHORT:
            _decide(layout, sweep, spins, position, _short_gain(layout.entries, spins, row))
        else:
            _decide(layout, sweep, spins, position, _long_gain(layout.entries, spins, row))
