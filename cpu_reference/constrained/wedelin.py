"""Wedelin's in-the-middle heuristic, for a linear objective: dual ascent that is bent towards whole numbers.

A variable is 1 while its reduced cost is negative. Each row in turn puts its multiplier midway between the
last literal that it wants and the first that it does not, and then pushes both sides apart by a preference.
Preferences grow, most of all in rows that stay broken, until all rows agree.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from ..support.rng import draw, high_below
from ..support.vector import is_raised

# A literal is a variable, or its complement under a negative coefficient. A row bounds the true ones' weight.
ROW = np.dtype([(name, "f8") for name in ("low", "high", "total", "lightest", "typical")])
# `memory` is the share of a preference that a sweep keeps, and `scale` the widest gap that counts.
SETTINGS = np.dtype([("key", "u8"), ("sweeps", "i8"), ("memory", "f8"), ("scale", "f8")])

ASCENT_SWEEPS = 20  # before there are any preferences
LAST_PULL = 2.0  # the share of a gap that a preference has at the end. Most runs settle between 0.4 and 1.2
LEAST_PREFERENCE = 0.02  # beside that share, in units of the widest gap that counts
# The logarithm of a broken row's urgency rises so far in a whole run. Any other's falls at a share of that.
WHOLE_RISE, MAX_RISE, FALL = 30.0, 0.25, 0.15


class Program(NamedTuple):
    costs: Array  # float64
    offsets: Array  # uint32: coefficients by row
    members: Array  # uint32
    coefficients: Array  # float64, whole and not 0
    rows: Array  # ROW


class WedelinState(NamedTuple):
    reduced: Array  # by variable
    preferences: Array  # by coefficient
    multipliers: Array  # by row
    urgencies: Array
    order: Array  # uint32: of the rows
    values: Array  # of one row's literals: their reduced costs for each unit of weight, without that row
    candidates: Array  # [literal, 2]: a value and a weight


def allocate(program: Program, costs: Array) -> WedelinState:
    rows, longest = len(program.rows), int(np.diff(program.offsets).max(initial=0))
    return WedelinState(
        costs.copy(),
        np.zeros(len(program.members)),
        np.zeros(rows),
        np.ones(rows),
        np.arange(rows, dtype=np.uint32),
        np.zeros(longest),
        np.zeros((longest, 2)),
    )


@step
def _critical(candidates: Array, count: int, capacity: float) -> float:
    """The value of the first that does not fit, in the order of values. Quickselect, which drops the rest."""
    while count:
        pivot, below, equal, kept = candidates[u64(count >> 1), 0], 0.0, 0.0, 0
        for at in range(u64(count)):
            below += candidates[at, 1] * (candidates[at, 0] < pivot)
            equal += candidates[at, 1] * (candidates[at, 0] == pivot)
        if below <= capacity < below + equal:
            return pivot
        sign = 1.0 if below > capacity else -1.0
        capacity -= 0.0 if below > capacity else below + equal
        for at in range(u64(count)):
            value = candidates[u64(kept), 0] = candidates[at, 0]
            candidates[u64(kept), 1] = candidates[at, 1]
            kept += sign * value < sign * pivot
        count = kept
    return np.inf


@step
def _gap(program: Program, state: WedelinState, number: Any, is_full: bool) -> tuple[float, float]:
    """The values on either side of where the row meets its upper bound, or else its lower one."""
    row, first = program.rows[number], u64(program.offsets[number])
    count, before, after = np.int64(program.offsets[number + u64(1)] - first), -np.inf, np.inf
    for at in range(u64(count)):
        state.candidates[at, 0] = state.values[at]
        state.candidates[at, 1] = abs(program.coefficients[first + at])
    critical = _critical(state.candidates, count, row.high if is_full else row.low - 1)
    for at in range(u64(count)):
        value = state.values[at]
        before = max(before, value if value < critical else -np.inf)
        after = min(after, value if value > critical else np.inf)
    return (before, critical) if is_full else (critical, after)


@step
def _with_slack(row: Any, inner: float, outer: float, widest: float, is_full: bool) -> tuple[float, float]:
    """A gap with both its ends. The slack of an inequality is one more literal, which costs nothing."""
    inner = inner if inner > -np.inf else outer - widest
    outer = outer if outer < np.inf else inner + widest
    if row.low == row.high:
        return inner, outer
    return (min(inner, 0.0), min(outer, 0.0)) if is_full else (max(inner, 0.0), max(outer, 0.0))


@step
def _visit(program: Program, state: WedelinState, number: Any, settings: Any, pull: float) -> bool:
    """Return whether the row was broken."""
    row, memory, multiplier = program.rows[number], settings.memory, state.multipliers[number]
    first, end = u64(program.offsets[number]), u64(program.offsets[number + u64(1)])
    held, load, least, second = 0.0, 0.0, np.inf, np.inf  # the weight that is true, and would be without it
    for entry in range(first, end):
        coefficient = program.coefficients[entry]
        own = state.reduced[program.members[entry]] / coefficient
        value = state.values[entry - first] = own + multiplier + (1 - memory) * state.preferences[entry]
        held += abs(coefficient) * (own < 0)
        load += abs(coefficient) * (value < 0)
        least, second = min(least, value), min(second, max(least, value))
    is_full = row.high < row.total and load + row.lightest > row.high and load >= row.low
    multiplier = preference = 0.0
    if is_full or (row.low > 0 and load - row.lightest < row.low):
        is_single = row.typical == 1 and (row.high if is_full else row.low) == 1
        inner, outer = (least, second) if is_single else _gap(program, state, number, is_full)
        widest = settings.scale / row.typical
        inner, outer = _with_slack(row, inner, outer, widest, is_full)
        least_preference = LEAST_PREFERENCE * widest * state.urgencies[number] if pull > 0 else 0.0
        multiplier, preference = (inner + outer) / 2, pull * min(outer - inner, widest) + least_preference
    state.multipliers[number], preference = multiplier, (1 - memory) * preference
    for entry in range(first, end):
        value = state.values[entry - first] - multiplier
        push = preference if value < 0 else -preference
        state.preferences[entry] = memory * state.preferences[entry] + push
        state.reduced[program.members[entry]] = (value - push) * program.coefficients[entry]
    return not row.low <= held <= row.high


@step
def _is_feasible(program: Program, reduced: Array) -> bool:
    for number in range(len(program.rows)):
        load = 0.0
        for entry in range(u64(program.offsets[number]), u64(program.offsets[number + 1])):
            coefficient = program.coefficients[entry]
            load += abs(coefficient) * ((reduced[program.members[entry]] < 0) == (coefficient > 0))
        if not program.rows[number].low <= load <= program.rows[number].high:
            return False
    return True


@step
def _keep_if_cheaper(program: Program, reduced: Array, best: Array, least: float) -> float:
    cost = 0.0
    for variable in range(len(best)):
        cost += program.costs[variable] * (reduced[variable] < 0)
    if cost < least:
        for variable in range(len(best)):
            best[variable] = reduced[variable] < 0
    return min(cost, least)


@kernel
def wedelin(program: Program, state: WedelinState, settings: Any, best: Array, stop: Array) -> int:
    """`best` becomes the cheapest feasible solution that it meets, or else its last. Return its sweeps."""
    least, order, sweep = np.inf, state.order, 0
    rise = 1 + min(WHOLE_RISE / settings.sweeps, MAX_RISE)
    while sweep < ASCENT_SWEEPS + settings.sweeps and not is_raised(stop):
        sweep += 1
        pull, broken = LAST_PULL * max(sweep - ASCENT_SWEEPS, 0) / settings.sweeps, 0
        for at in range(len(order)):
            other = at + high_below(draw(settings.key, sweep * len(order) + at), len(order) - at)
            number = u64(order[other])
            order[other], order[at] = order[at], number
            is_broken = _visit(program, state, number, settings, pull)
            broken += is_broken
            if pull > 0:
                change = rise if is_broken else 1 - FALL * (rise - 1)
                state.urgencies[number] = max(state.urgencies[number] * change, 1)
        if _is_feasible(program, state.reduced):
            least = _keep_if_cheaper(program, state.reduced, best, least)
            if pull > 0 and not broken:
                break
    if least == np.inf:
        _keep_if_cheaper(program, state.reduced, best, least)
    return sweep
