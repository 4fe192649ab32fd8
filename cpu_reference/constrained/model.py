"""A quadratic energy to minimise over bits, subject to linear rows, in 64 bits.

A group is a set of variables of which exactly one is 1. It is no row: moves keep it so. A variable that is
neither free nor in a group stays as it starts.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, compiled, step
from ..support.rng import PERTURB_DRAWS, draw, high_below, low_below

# The columns of `limits`. A row's violation is its excess, rounded up to a multiple of 2^SHIFT, in that unit.
# Times BASE, that makes a typical coefficient count about UNIT in every row.
LOW, HIGH, SHIFT, BASE, SAFE_LOW, SAFE_HIGH = range(6)  # between the last two, no single flip breaks the row
UNIT = 1 << 18


class RowModel(NamedTuple):
    linear: Array  # int64
    offsets: Array  # uint32: couplings, by variable and in order
    neighbours: Array  # uint32
    couplings: Array  # int64
    matrix: Array  # int32 or int64: the same again, or empty if it would not pay
    limits: Array  # int64 [row, 6]
    row_offsets: Array  # uint32: coefficients by row
    members: Array  # uint32
    coefficients: Array  # int64
    column_offsets: Array  # uint32: the same by variable, in the order of the rows
    rows: Array  # uint32
    column_coefficients: Array  # int64
    partners: Array  # int32: the other variable if that row is x + y <= 1, else -1
    free: Array  # uint32
    group_offsets: Array  # uint32
    grouped: Array  # uint32: the groups' variables
    group: Array  # int32, by variable, or -1
    tangled: Array  # uint8, by group: whether two of its variables share a row
    place: Array  # int32, by variable: groups may trade places
    cell: Array  # int32 [group, place]: the variable, or -1. It is empty if there are no trades
    position: Array  # int32, by variable: its number within its group
    span: Array  # int32, by variable: an integer's bits at its first, and at each other the way back. Else 1
    remainder: Array  # int64, by variable: at an integer's first bit, its last step. The others double from 1
    units: Array  # uint32: the first variable of each free bit, group and integer
    is_permutation: bool  # then each place has one group, and trades are the only moves of groups
    has_objective: bool
    styles: Array  # STYLE


@step
def violation(model: RowModel, row: Any, activity: Any) -> Any:
    excess = max(model.limits[row, LOW] - activity, activity - model.limits[row, HIGH], 0)
    return -(-excess >> model.limits[row, SHIFT])


@step
def coupling(model: RowModel, first: Any, second: Any) -> Any:
    if len(model.matrix):
        return np.int64(model.matrix[u64(first), u64(second)])
    low, high = np.int64(model.offsets[first]), np.int64(model.offsets[first + 1])
    end = high
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if model.neighbours[middle] < second else (low, middle)
    return model.couplings[low] if low < end and model.neighbours[low] == second else 0


@step
def add_couplings(model: RowModel, field: Array, variable: Any, sign: int) -> None:
    first, end = u64(model.offsets[variable]), u64(model.offsets[variable + u64(1)])
    if len(model.matrix) and 4 * (end - first) > len(field):
        couplings, mask = model.matrix[variable], sign >> 1
        for other in range(len(field)):
            field[other] += (couplings[other] ^ mask) - mask
    else:
        for edge in range(first, end):
            field[model.neighbours[edge]] += sign * model.couplings[edge]


@step
def add_ones(model: RowModel, side: Array, field: Array, current: Array) -> int:
    """To fields that are the linear terms. Note each group's 1, and return the energy."""
    energy = 0
    for variable in range(u64(len(side))):
        if side[variable]:
            energy += field[variable]
            add_couplings(model, field, variable, 1)
            if model.group[variable] >= 0:
                current[model.group[variable]] = variable
    return energy


@compiled
def settle(model: RowModel, rule: Any, side: Array) -> None:
    """Make any bits a start: one 1 in each group and place, and `rule.flips` in 256 of them drawn anew."""
    groups, counter = len(model.tangled), PERTURB_DRAWS
    moved = 0
    for variable in model.free:
        counter += 1
        if side[variable] and low_below(draw(rule.key, counter), 256) < rule.flips:
            side[variable], moved = 0, moved + 1
    for index in range(moved + (len(model.free) and rule.flips > 0)):
        side[model.free[high_below(draw(rule.key, PERTURB_DRAWS + 1 + index), len(model.free))]] = 1
    taken, chosen = np.zeros(model.cell.shape[1] + 1, np.bool_), np.full(groups, -1, np.int64)
    first = low_below(draw(rule.key, PERTURB_DRAWS), groups)
    for may_be_any in (False, True):  # those that keep a 1 of their own choose first
        for turn in range(groups):
            group, best_lot, counter = (first + turn) % groups, u64(0), counter + 1
            is_drawn_anew = low_below(draw(rule.key, counter), 256) < rule.flips
            if chosen[group] >= 0 or (is_drawn_anew and not may_be_any):
                continue
            for variable in model.grouped[model.group_offsets[group] : model.group_offsets[group + 1]]:
                counter += 1
                is_open = not (model.is_permutation and taken[model.place[variable]])
                if is_open and (may_be_any or side[variable]) and draw(rule.key, counter) >= best_lot:
                    chosen[group], best_lot = variable, draw(rule.key, counter)
            if model.is_permutation and chosen[group] >= 0:
                taken[model.place[chosen[group]]] = True
    for variable in model.grouped:
        side[variable] = chosen[model.group[variable]] == variable
