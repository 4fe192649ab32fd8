"""The moves that a constrained anneal tries, each as a list of flips. Its plain and tuned forms share them.

A unit is a free bit, a group, or an integer. Alone, it flips, moves its 1, or takes a step. In a pair, two
groups trade places, or a second unit undoes what the first does to one of its rows.
"""

from typing import Any

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, step
from ..support.rng import draw, high_below, low_below
from .model import RowModel

MAX_FLIPS = 68  # two integers of 33 bits, with room to spare
# Where each choice lies in the low half of a draw. The threshold takes the bits below these.
PAIR_BITS, DIRECTION_BIT, LENGTH_BIT = 12, 20, 21


@step
def _step_integer(model: RowModel, side: Array, first: Any, change: Any, flips: Array, count: int) -> int:
    """Add its flips to the list, and return the new length. That is 0 if it would leave its bounds."""
    last = first + model.span[first] - 1
    powers, remainder, old = (1 << last - first) - 1, model.remainder[first], 0
    for bit in range(first, last):
        old |= np.int64(side[bit]) << bit - first
    new = old + change
    if new < 0 if side[last] else new > powers:
        new += remainder if side[last] else -remainder
        flips[count] = last
        count += 1
    for bit in range(first, last):
        flips[count] = bit
        count += (old ^ new) >> bit - first & 1
    return count if 0 <= new <= powers else 0


@step
def move_in_group(model: RowModel, current: Array, group: Any, bits: Any) -> tuple[Any, Any]:
    """The group's 1, and another of its variables if it has one."""
    first, end = u64(model.group_offsets[u64(group)]), u64(model.group_offsets[u64(group) + u64(1)])
    own, at = current[u64(group)], first + u64(high_below(bits, np.int64(end - first) - 1))
    return own, model.grouped[at + u64((model.grouped[at] >= own) & (at + u64(1) < end))]


@step
def _trade(model: RowModel, current: Array, group: Any, bits: Any, flips: Array) -> int:
    """Without a table of places, a variable's place is its position in its group."""
    other = high_below(bits, len(current))
    own, theirs = np.int64(current[group]), np.int64(current[other])
    if len(model.cell):
        to = np.int64(model.cell[group, model.place[theirs]])
        back = np.int64(model.cell[other, model.place[own]])
    else:
        to_at = np.int64(model.group_offsets[group]) + model.position[theirs]
        back_at = np.int64(model.group_offsets[other]) + model.position[own]
        if to_at >= model.group_offsets[group + 1] or back_at >= model.group_offsets[other + 1]:
            return 0
        to, back = np.int64(model.grouped[to_at]), np.int64(model.grouped[back_at])
    if min(to, back) < 0 or to == own:
        return 0
    flips[0], flips[1], flips[2], flips[3] = own, theirs, to, back
    return 4


@step
def _offset(model: RowModel, side: Array, unit: Any, change: Any, bits: Any, flips: Array, count: int) -> int:
    """Add the flips of a partner from one of the unit's rows. Return 0 if the one drawn cannot serve."""
    first, end = np.int64(model.column_offsets[unit]), np.int64(model.column_offsets[unit + 1])
    if first == end:
        return count
    entry = first + low_below(bits, end - first)
    row, shift = model.rows[entry], model.column_coefficients[entry] * change
    first, end = np.int64(model.row_offsets[row]), np.int64(model.row_offsets[row + 1])
    entry = first + high_below(bits, end - first)
    member, coefficient = np.int64(model.members[entry]), model.coefficients[entry]
    direction, partner = (-1 if (shift > 0) == (coefficient > 0) else 1), member + min(model.span[member], 0)
    if partner == unit or model.group[partner] >= 0:
        return 0
    if model.span[partner] == 1:
        flips[count] = partner
        return count + 1 if side[partner] == (direction < 0) else 0
    coefficient = abs(model.coefficients[entry - (member - partner)])  # an integer's bits lie side by side
    length = max((abs(shift) + (coefficient >> 1)) // coefficient, 1)
    return _step_integer(model, side, partner, direction * length, flips, count)


@step
def propose(
    model: RowModel, side: Array, current: Array, unit: Any, bits: Any, pairs: int, flips: Array
) -> int:
    """List the flips of a move of the unit with this first variable. Return their number, which may be 0."""
    is_pair, group = np.int64(bits >> u64(PAIR_BITS)) & 255 < pairs, model.group[u64(unit)]
    if group >= 0:
        if (is_pair and len(model.rows)) or model.is_permutation:
            return _trade(model, current, group, bits, flips)
        flips[0], flips[1] = move_in_group(model, current, group, bits)
        return 2 if flips[0] != flips[1] else 0
    flips[0], count = unit, 1
    change: Any = 1 - 2 * np.int64(side[u64(unit)])
    if model.span[u64(unit)] > 1:
        power = high_below(bits, model.span[unit]) if bits >> u64(LENGTH_BIT) & u64(3) == 0 else 0
        change = (1 if bits >> u64(DIRECTION_BIT) & u64(1) else -1) << power
        count = _step_integer(model, side, unit, change, flips, 0)
    return _offset(model, side, unit, change, draw(bits, 1), flips, count) if is_pair and count else count
