"""What a constrained trajectory caches, and how a flip or a change of weights updates it."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, step
from .model import BASE, SAFE_HIGH, SAFE_LOW, UNIT, RowModel, add_couplings, add_ones, violation

ACTIVITY, WEIGHT, SLOT = range(3)  # the columns of `rows`. A weight includes the row's base
# In `totals`: the violation is WEIGHTED, and as EXCESS weighted by bases alone; GAINED is by the weights.
ENERGY, WEIGHTED, EXCESS, BROKEN, GAINED = range(5)


class RowState(NamedTuple):
    side: Array  # uint8
    field: Array  # int64: what a flip to 1 adds to the energy
    violation_delta: Array  # int64: what a flip adds to the weighted violation
    expiry: Array  # int32: the first move at which each variable is free again
    priority: Array  # int32: the higher wins a tie
    rows: Array  # int64 [row, 3]
    broken: Array  # uint32: the broken rows, each at its SLOT
    current: Array  # uint32: each group's 1
    pair: Array  # int64 [group, group]: the couplings among a trade's four flips
    totals: Array  # int64


def allocate(model: RowModel) -> RowState:
    size, rows, traders = len(model.linear), len(model.limits), len(model.cell)
    return RowState(
        np.zeros(size, np.uint8),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, np.int32),
        np.zeros(size, np.int32),
        np.zeros((rows, 3), np.int64),
        np.zeros(rows, np.uint32),
        np.zeros(len(model.tangled), np.uint32),
        np.zeros((traders, traders), np.int64),
        np.zeros(5, np.int64),
    )


@step
def _mark(state: RowState, row: Any, is_broken: bool) -> None:
    """The row was not so before."""
    if is_broken:
        state.broken[u64(state.totals[BROKEN])], state.rows[row, SLOT] = row, state.totals[BROKEN]
        state.totals[BROKEN] += 1
    else:
        state.totals[BROKEN] -= 1
        last = state.broken[u64(state.totals[BROKEN])]
        state.broken[u64(state.rows[row, SLOT])], state.rows[last, SLOT] = last, state.rows[row, SLOT]


@step
def add_weight(model: RowModel, state: RowState, row: Any, weight: int) -> None:
    activity = state.rows[row, ACTIVITY]
    now = violation(model, row, activity)
    state.rows[row, WEIGHT] += weight
    state.totals[WEIGHTED] += weight * now
    for entry in range(u64(model.row_offsets[row]), u64(model.row_offsets[row + u64(1)])):
        member = model.members[entry]
        change = model.coefficients[entry] * (1 - 2 * np.int64(state.side[member]))
        state.violation_delta[member] += weight * (violation(model, row, activity + change) - now)


@step
def begin(model: RowModel, state: RowState, side: Array, first_weight: int) -> None:
    for variable in range(len(side)):
        state.side[variable], state.field[variable] = side[variable], model.linear[variable]
        state.violation_delta[variable] = state.expiry[variable] = state.priority[variable] = 0
    for total in range(len(state.totals)):
        state.totals[total] = 0
    state.totals[ENERGY] = add_ones(model, side, state.field, state.current)
    for row in range(u64(len(model.limits))):
        activity = 0
        for entry in range(model.row_offsets[row], model.row_offsets[row + u64(1)]):
            activity += model.coefficients[entry] * side[model.members[entry]]
        state.rows[row, ACTIVITY], state.rows[row, WEIGHT] = activity, 0
        add_weight(model, state, row, first_weight * model.limits[row, BASE])
        state.totals[EXCESS] += model.limits[row, BASE] * violation(model, row, activity)
        if violation(model, row, activity):
            _mark(state, row, True)


@step
def _shift_row(model: RowModel, state: RowState, row: Any, variable: Any, old: int, new: int) -> None:
    weight, before, after = state.rows[row, WEIGHT], violation(model, row, old), violation(model, row, new)
    state.totals[WEIGHTED] += weight * (after - before)
    state.totals[EXCESS] += model.limits[row, BASE] * (after - before)
    if (before == 0) != (after == 0):
        _mark(state, row, after != 0)
    own = state.violation_delta[variable]
    for entry in range(u64(model.row_offsets[row]), u64(model.row_offsets[row + u64(1)])):
        member = model.members[entry]
        change = model.coefficients[entry] * (1 - 2 * np.int64(state.side[member]))
        now, earlier = violation(model, row, new + change), violation(model, row, old + change)
        state.violation_delta[member] += weight * (now - after - earlier + before)
    state.violation_delta[variable] = own - 2 * weight * (after - before)


@step
def flip(model: RowModel, state: RowState, variable: Any) -> None:
    variable = u64(variable)
    sign = 1 - 2 * np.int64(state.side[variable])
    state.totals[ENERGY] += sign * state.field[variable]
    state.side[variable] ^= 1
    add_couplings(model, state.field, variable, sign)
    for entry in range(u64(model.column_offsets[variable]), u64(model.column_offsets[variable + u64(1)])):
        row, partner = u64(model.rows[entry]), model.partners[entry]
        old = state.rows[row, ACTIVITY]
        new = state.rows[row, ACTIVITY] = old + sign * model.column_coefficients[entry]
        if partner < 0:
            if min(old, new) < model.limits[row, SAFE_LOW] or max(old, new) > model.limits[row, SAFE_HIGH]:
                _shift_row(model, state, row, variable, old, new)
            continue
        change = sign * state.rows[row, WEIGHT]
        if state.side[u64(partner)]:
            state.totals[WEIGHTED] += change
            state.totals[EXCESS] += sign * UNIT
            state.violation_delta[variable] -= 2 * change
            _mark(state, row, sign > 0)
            change = -change
        state.violation_delta[u64(partner)] += change


@step
def raise_weights(model: RowModel, state: RowState, style: Any) -> None:
    """Of the broken rows. When all rows together have gained too much, each loses half of its gain."""
    for slot in range(state.totals[BROKEN]):
        row = u64(state.broken[slot])
        add_weight(model, state, row, model.limits[row, BASE])
    state.totals[GAINED] += state.totals[BROKEN]
    if state.totals[GAINED] > style.weight_limit * len(model.limits):
        for row in range(u64(len(model.limits))):
            lost = (state.rows[row, WEIGHT] // model.limits[row, BASE] - style.first_weight + 1) >> 1
            if lost:
                add_weight(model, state, row, -lost * model.limits[row, BASE])
                state.totals[GAINED] -= lost
