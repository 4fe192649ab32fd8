"""Annealing under constraints. It sweeps over the units, and a move costs only the rows that it touches."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rng import ANNEAL_DRAWS, draw
from ..support.rules import INFEASIBLE
from ..support.vector import is_raised
from .cooling import THRESHOLDS, broken_odds, next_weight, row_cost, row_scales
from .model import BASE, HIGH, LOW, RowModel, add_couplings, add_ones, coupling, violation
from .proposals import MAX_FLIPS, move_in_group, propose

ENERGY, EXCESS, UNSAVED = range(3)  # in `totals`. The excess is 0 just if no row is broken
ROW = np.dtype([("activity", "i8"), ("low", "i8"), ("high", "i8"), ("scale", "f8"), ("weight", "f8")])


class AnnealState(NamedTuple):
    side: Array  # uint8
    field: Array  # int64: what a flip to 1 adds to the energy
    rows: Array  # ROW
    current: Array  # uint32: each group's 1
    flips: Array  # int64: of the move that is tried
    unsaved: Array  # uint32: the variables flipped since the best solution, as far as there is room
    totals: Array  # int64
    thresholds: Array


def allocate(model: RowModel) -> AnnealState:
    size, rows = len(model.linear), np.zeros(len(model.limits), ROW)
    rows["low"], rows["high"], rows["scale"] = model.limits[:, LOW], model.limits[:, HIGH], row_scales(model)
    return AnnealState(
        np.zeros(size, np.uint8),
        np.zeros(size, np.int64),
        rows,
        np.zeros(len(model.tangled), np.uint32),
        np.zeros(MAX_FLIPS, np.int64),
        np.zeros(size, np.uint32),
        np.zeros(3, np.int64),
        THRESHOLDS,
    )


@step
def _excess(row: Any, activity: Any) -> float:
    return max(row.low - activity, activity - row.high, 0) * row.scale


@step
def _begin(model: RowModel, state: AnnealState, side: Array, weight: float) -> None:
    for variable in range(len(side)):
        state.side[variable], state.field[variable] = side[variable], model.linear[variable]
    state.totals[EXCESS] = state.totals[UNSAVED] = 0
    state.totals[ENERGY] = add_ones(model, side, state.field, state.current)
    for row in range(len(state.rows)):
        activity = 0
        for entry in range(model.row_offsets[row], model.row_offsets[row + 1]):
            activity += model.coefficients[entry] * side[model.members[entry]]
        state.rows[row].activity, state.rows[row].weight = activity, weight
        state.totals[EXCESS] += model.limits[row, BASE] * violation(model, row, activity)


@step
def _sign(state: AnnealState, variable: Any) -> Any:
    return 1 - 2 * np.int64(state.side[u64(variable)])


@step
def _energy_change(model: RowModel, state: AnnealState, count: int) -> int:
    change = 0
    for at in range(count):
        variable = u64(state.flips[at])
        field, group = state.field[variable], model.group[variable]
        for earlier in range(at if len(model.couplings) else 0):
            other = state.flips[earlier]
            if group < 0 or group != model.group[u64(other)]:
                field += _sign(state, other) * coupling(model, np.int64(variable), other)
        change += _sign(state, variable) * field
    return change


@step
def _with_flip(
    model: RowModel, state: AnnealState, variable: Any, change: float, square: float, is_kept: bool
) -> float:
    sign = _sign(state, variable)
    for entry in range(u64(model.column_offsets[variable]), u64(model.column_offsets[variable + u64(1)])):
        row = state.rows[model.rows[entry]]
        activity = row.activity + sign * model.column_coefficients[entry]
        before, after = _excess(row, row.activity), _excess(row, activity)
        change += row_cost(after, row.weight, square) - row_cost(before, row.weight, square)
        if is_kept:
            row.activity = activity
    return change


@step
def _penalty_change(model: RowModel, state: AnnealState, count: int, square: float) -> float:
    """Each flip sees the activities that those before it leave. They are put back afterwards."""
    change = 0.0
    for at in range(count - 1):
        change = _with_flip(model, state, u64(state.flips[at]), change, square, True)
    change = _with_flip(model, state, u64(state.flips[u64(count - 1)]), change, square, False)
    for at in range(count - 1):
        variable = u64(state.flips[at])
        sign = _sign(state, variable)
        for entry in range(u64(model.column_offsets[variable]), u64(model.column_offsets[variable + u64(1)])):
            state.rows[model.rows[entry]].activity -= sign * model.column_coefficients[entry]
    return change


@step
def _try(model: RowModel, state: AnnealState, schedule: Any, unit: Any, bits: Any, threshold: float) -> Any:
    """The number of flips of a move that is accepted, or 0. The commonest moves take a short way."""
    if schedule.pairs == 0 and model.group[unit] < 0 and model.span[unit] == 1:
        room = threshold - _sign(state, unit) * state.field[unit]
        state.flips[0] = unit
        return np.int64(_with_flip(model, state, unit, 0.0, schedule.square, False) <= room)
    if not (len(model.rows) or model.is_permutation) and model.group[unit] >= 0:
        own, to = move_in_group(model, state.current, model.group[unit], bits)
        state.flips[0], state.flips[1] = own, to
        return 2 if threshold - (state.field[to] - state.field[own]) >= 0 and own != to else 0
    count = propose(model, state.side, state.current, np.int64(unit), bits, schedule.pairs, state.flips)
    room = threshold - _energy_change(model, state, count)
    if count == 0 or (room < 0 and not state.totals[EXCESS]):  # then no row has anything to give
        return 0
    return count if _penalty_change(model, state, count, schedule.square) <= room else 0


@step
def _flip(model: RowModel, state: AnnealState, variable: Any) -> None:
    sign, totals = _sign(state, variable), state.totals
    totals[ENERGY] += sign * state.field[variable]
    state.side[variable] ^= 1
    add_couplings(model, state.field, variable, sign)
    for entry in range(u64(model.column_offsets[variable]), u64(model.column_offsets[variable + u64(1)])):
        row = model.rows[entry]
        old = state.rows[row].activity
        new = state.rows[row].activity = old + sign * model.column_coefficients[entry]
        totals[EXCESS] += model.limits[row, BASE] * (violation(model, row, new) - violation(model, row, old))
    if sign > 0 and model.group[variable] >= 0:
        state.current[u64(model.group[variable])] = variable
    if totals[UNSAVED] < len(state.unsaved):
        state.unsaved[u64(totals[UNSAVED])] = variable
    totals[UNSAVED] += 1


@step
def _save(state: AnnealState, best: Array) -> None:
    """It costs no more than the flips since the last time did."""
    if state.totals[UNSAVED] > len(best):
        for variable in range(len(best)):
            best[variable] = state.side[variable]
    else:
        for variable in state.unsaved[: state.totals[UNSAVED]]:
            best[variable] = state.side[variable]
    state.totals[UNSAVED] = 0


@step
def _score(state: AnnealState) -> int:
    return INFEASIBLE - state.totals[EXCESS] if state.totals[EXCESS] else -state.totals[ENERGY]


@kernel
def anneal_rows(model: RowModel, state: AnnealState, schedule: Any, best: Array, stop: Array) -> int:
    """From `best`, which becomes the best solution that it meets. Return that one's score."""
    _begin(model, state, best, schedule.first_weight)
    best_score, attempt, turn = _score(state), 0, 0
    key, tick = schedule.key, schedule.tick
    attempts = schedule.sweeps * len(model.units)
    while attempt < attempts and not is_raised(stop) and (model.has_objective or best_score < INFEASIBLE):
        first, attempt = attempt, min(attempt + tick, attempts)
        progress = attempt / attempts
        temperature = schedule.hot * (1.0 - progress)
        for number in range(first, attempt):
            unit, bits = u64(model.units[u64(turn)]), draw(key, ANNEAL_DRAWS + number)
            turn = turn + 1 if turn + 1 < len(model.units) else 0
            threshold = temperature * state.thresholds[bits & u64(len(THRESHOLDS) - 1)]
            count = _try(model, state, schedule, unit, bits, threshold)
            if count > 0:
                for at in range(count):
                    _flip(model, state, u64(state.flips[at]))
                if _score(state) > best_score:
                    best_score = _score(state)
                    _save(state, best)
        odds = broken_odds(schedule, progress)
        for number in range(len(state.rows)):
            row = state.rows[number]
            row.weight = next_weight(schedule, row.weight, _excess(row, row.activity) > 0, odds)
    return best_score
