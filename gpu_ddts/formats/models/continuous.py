"""The continuous variables that a model can do without: fixed ones, and the slack of one row."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..._terms import Rows
from ...core.rational import Exact, decimal, losslessly
from .statement import Statement

INFINITE = 1e20  # as a variable's bound
NEGLIGIBLE = 1e-9
Uses = list[tuple[int, Exact]]  # a variable's rows, and its coefficient in each


def _exactly(number: Any) -> Any:
    return decimal(number) if abs(number) < math.inf else number


def _scaled(ends: Any, factor: Exact) -> list[Any]:
    """An interval. No infinity is multiplied, since the factor may be beyond a double."""
    return sorted(end * factor if abs(end) < math.inf else end if factor > 0 else -end for end in ends)


def _with_sides_joined(statement: Statement) -> Rows:
    """Most tools write a row with two bounds as two. With a slack it must be one, so the other goes free."""
    names, entries, lower, upper = statement.rows
    lower, upper, firsts = lower.astype(object), upper.astype(object), dict[Any, int]()
    is_unfixed = ~statement.is_integer & (statement.lower != statement.upper)
    candidates = set(entries.tails[is_unfixed[entries.heads]].tolist())
    ends, is_kept = np.searchsorted(entries.tails, np.arange(len(names) + 1)), np.ones(len(names), bool)
    for row in sorted(candidates - {own.row for own in statement.indicators}):
        _, variables, weights = entries.select(slice(ends[row], ends[row + 1]))
        first = firsts.setdefault(frozenset(zip(variables.tolist(), weights.tolist())), row)
        if first != row:
            lower[first], upper[first] = max(lower[first], lower[row]), min(upper[first], upper[row])
            lower[row], upper[row], is_kept[row] = -math.inf, math.inf, False
    return Rows(names, entries.select(is_kept[entries.tails]), lower, upper)


def _range(statement: Statement, variable: int, rows: Rows, bounding: Uses) -> tuple[Any, Any]:
    """From its bounds and the rows that have no other variable. If those clash, it gets one value."""
    declared = statement.lower[variable], statement.upper[variable]
    low, high = least, most = [decimal(end) if abs(end) < INFINITE else end * math.inf for end in declared]
    if low > high or low == math.inf or high == -math.inf:
        raise statement.refusal(variable, "has bounds that leave it no value")
    for row, weight in bounding:
        ends = _scaled(map(_exactly, (rows.lower[row], rows.upper[row])), 1 / Fraction(weight))
        low, high = max(low, ends[0]), min(high, ends[1])
    return (low, high) if low < high else (max(min(low, most), least),) * 2


def _widen(rows: Rows, uses: Uses, ends: tuple[Any, Any]) -> None:
    """Each row then holds without the variable wherever it holds with some value of it."""
    for row, weight in uses:
        if ends[0] == ends[1] or rows.lower[row] <= rows.upper[row]:
            for bounds, part in zip((rows.upper, rows.lower), _scaled(ends, weight)):
                if abs(bounds[row]) < math.inf:
                    bounds[row] = losslessly(decimal(bounds[row]) - part) if abs(part) < math.inf else -part


@np.errstate(over="ignore", invalid="ignore")
def _as_doubles_give_them(statement: Statement, rows: Rows) -> None:
    """A model's digest has the bounds that are left by subtracting fixed terms in doubles. They take the
    place of the exact ones wherever the difference is far below any tolerance."""
    _, entries, *bounds = statement.rows
    if any(own.dtype == object for own in (entries.weights, statement.lower, *bounds)):
        return
    fixed = entries.select((~statement.is_integer & (statement.lower == statement.upper))[entries.heads])
    constants = np.bincount(fixed.tails, fixed.weights * statement.lower[fixed.heads], len(rows.names))
    smallest, used = np.ones(len(rows.names)), entries.select(entries.weights != 0)
    np.minimum.at(smallest, used.tails, abs(used.weights))
    for stated, exact in zip(bounds, rows[2:]):
        doubles = stated - constants
        is_near = abs(doubles - exact.astype(np.float64)) < NEGLIGIBLE * smallest
        is_near &= (constants != 0) & (abs(constants) < 1 / NEGLIGIBLE) & (abs(doubles) < 1 / NEGLIGIBLE)
        exact[is_near] = doubles[is_near]


def without_continuous(statement: Statement) -> tuple[Statement, dict[int, Exact]]:
    """A statement whose rows have none, and the values of the fixed ones."""
    if statement.is_integer.all():
        return statement, {}
    rows, objective = _with_sides_joined(statement), statement.objective
    used = rows.entries.select(rows.entries.weights != 0)
    is_bound = np.bincount(used.tails, minlength=len(rows.names)) == 1
    is_bound[[own.row for own in statement.indicators]] = False
    costly = set(np.append(*objective.select(objective.weights != 0)[:2]).tolist())
    logical = {own.variable for own in statement.indicators}.union(*(own.members for own in statement.sets))
    uses: dict[int, Uses] = {variable: [] for variable in np.flatnonzero(~statement.is_integer).tolist()}
    continuous = used.select(~statement.is_integer[used.heads])
    for row, variable, weight in zip(*(own.tolist() for own in continuous)):
        uses[variable].append((row, decimal(weight)))

    fixed: dict[int, Exact] = {}
    for variable, own in uses.items():
        bounding = [use for use in own if is_bound[use[0]]]
        low, high = _range(statement, variable, rows, bounding)
        is_slack = variable not in costly and len(own) - len(bounding) <= 1
        if variable in logical or not (low == high or is_slack):
            solved = "only binary and integer ones are solved, unless it is fixed or is one row's slack"
            raise statement.refusal(variable, f"is continuous, and {solved}")
        if low == high:
            fixed[variable] = low
        _widen(rows, own, (low, high))
    _as_doubles_give_them(statement, rows)
    is_fixed = np.isin(np.arange(len(statement.names)), list(fixed))
    statement.note(is_fixed, "replaced {} by its fixed value")
    is_dropped = ~statement.is_integer & ~is_fixed
    statement.note(is_dropped, "took the continuous {} for slack, which a solution leaves out")
    entries = rows.entries.select(statement.is_integer[rows.entries.heads])
    return replace(statement, rows=rows._replace(entries=entries)), fixed
