"""Moves that keep linear rows: a step of one whole number, or the exchange of a unit between two."""

from typing import Any, NamedTuple

from ..constrained.propagation import Matrix
from ..support.jit import Array, kernel, step

PARTNERS = 64  # that a variable tries in a sweep, among the members of one of its rows
LEAST_GAIN = 0.5  # energies are whole numbers, so less comes from rounding


class Descent(NamedTuple):
    """A step of d adds d * slope + d^2 * curvature to the energy, which is to be minimised."""

    by_row: Matrix
    by_column: Matrix
    couplings: Matrix  # between different variables
    values: Array  # int64, from 0 to their highs
    highs: Array  # int64
    slopes: Array  # float64
    curvatures: Array  # float64
    rises: Array  # int64, by row: how far its activity may rise
    falls: Array  # int64, by row: how far its activity may fall


@step
def _move(descent: Descent, variable: Any, distance: int) -> None:
    columns = descent.by_column
    couplings = descent.couplings
    descent.values[variable] += distance
    descent.slopes[variable] += 2 * descent.curvatures[variable] * distance
    for edge in range(couplings.offsets[variable], couplings.offsets[variable + 1]):
        descent.slopes[couplings.indices[edge]] += float(couplings.coefficients[edge]) * distance
    for entry in range(columns.offsets[variable], columns.offsets[variable + 1]):
        descent.rises[columns.indices[entry]] -= columns.coefficients[entry] * distance
        descent.falls[columns.indices[entry]] += columns.coefficients[entry] * distance


@step
def _cost(descent: Descent, variable: Any, distance: int) -> float:
    return distance * (descent.slopes[variable] + distance * descent.curvatures[variable])


@step
def _best_distance(descent: Descent, variable: Any) -> int:
    """Return the best step that the rows and the bounds allow, or 0 if none gains."""
    columns = descent.by_column
    up = descent.highs[variable] - descent.values[variable]
    down = descent.values[variable]
    for entry in range(columns.offsets[variable], columns.offsets[variable + 1]):
        coefficient = columns.coefficients[entry]
        rise = descent.rises[columns.indices[entry]] // abs(coefficient)
        fall = descent.falls[columns.indices[entry]] // abs(coefficient)
        up = min(up, rise if coefficient > 0 else fall)
        down = min(down, fall if coefficient > 0 else rise)
    best = up if _cost(descent, variable, up) < _cost(descent, variable, -down) else -down
    if descent.curvatures[variable] > 0:
        lowest = -descent.slopes[variable] / (2 * descent.curvatures[variable])
        best = round(min(max(lowest, -down), up))
    return best if _cost(descent, variable, best) < -LEAST_GAIN else 0


@step
def _is_broken(descent: Descent, row: Any, change: int) -> bool:
    return change > descent.rises[row] or -change > descent.falls[row]


@step
def _mends(descent: Descent, variable: Any, broken: int) -> bool:
    """Say whether all rows hold after a step of 1, where so many are broken now."""
    columns = descent.by_column
    for entry in range(columns.offsets[variable], columns.offsets[variable + 1]):
        if _is_broken(descent, columns.indices[entry], columns.coefficients[entry]):
            return False
        broken -= _is_broken(descent, columns.indices[entry], 0)
    return broken == 0


@step
def _exchange(descent: Descent, giver: Any, number: int) -> bool:
    """Pass a unit to the best of some members of one row, if that gains. Each sweep `number` tries others."""
    columns = descent.by_column
    rows = descent.by_row
    best_cost = -LEAST_GAIN - _cost(descent, giver, -1)
    _move(descent, giver, -1)
    broken = 0
    row = columns.indices[columns.offsets[giver]]
    for entry in range(columns.offsets[giver], columns.offsets[giver + 1]):
        if _is_broken(descent, columns.indices[entry], 0):  # a partner must be in that row
            broken += 1
            row = columns.indices[entry]
    length = rows.offsets[row + 1] - rows.offsets[row]
    taker = giver
    for turn in range(min(length, PARTNERS)):
        member = rows.indices[rows.offsets[row] + ((giver + number) * PARTNERS + turn) % length]
        can_rise = descent.values[member] < descent.highs[member]
        if can_rise and _cost(descent, member, 1) < best_cost and _mends(descent, member, broken):
            best_cost = _cost(descent, member, 1)
            taker = member
    _move(descent, taker, 1)
    return taker != giver


@kernel
def sweep(descent: Descent, number: int) -> int:
    """Try each variable of a feasible solution in turn, and return how many moves gained."""
    moved = 0
    for variable in range(len(descent.values)):
        distance = _best_distance(descent, variable)
        has_rows = descent.by_column.offsets[variable] < descent.by_column.offsets[variable + 1]
        if distance:
            _move(descent, variable, distance)
            moved += 1
        elif has_rows and descent.values[variable] > 0:
            moved += _exchange(descent, variable, number)
    return moved
