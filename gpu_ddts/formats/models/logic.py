"""SOS1 sets and indicator rows on binary variables, as linear rows that say the same."""

import math
from itertools import compress

import numpy as np

from ..._terms import Array, Rows, Terms
from ...core.rational import decimal, losslessly
from .constraints import Row, as_arrays, one_after_the_other
from .statement import Indicator, Statement


def unconditional_rows(statement: Statement) -> Rows:
    names, entries, lower, upper = statement.rows
    if not statement.indicators:
        return statement.rows
    is_kept = np.ones(len(names), bool)
    is_kept[[own.row for own in statement.indicators]] = False
    tails, heads, weights = entries.select(is_kept[entries.tails])
    entries = Terms((np.cumsum(is_kept) - 1)[tails], heads, weights)
    return Rows(tuple(compress(names, is_kept)), entries, lower[is_kept], upper[is_kept])


def _with_big_m(rows: Rows, indicator: Indicator, low: Array, high: Array) -> list[Row]:
    """One for each bound. M is the least whole number that frees the row at the variable's other value."""
    own = rows.entries.select(slice(*np.searchsorted(rows.entries.tails, [indicator.row, indicator.row + 1])))
    entries, linear = list(zip(own.heads.tolist(), own.weights.tolist())), []
    for side, bound in ((-1, rows.lower[indicator.row]), (1, rows.upper[indicator.row])):
        if abs(bound) < math.inf:
            furthest = sum(decimal(a) * int((high if side * a > 0 else low)[x]) for x, a in entries)
            big_m = side * max(math.ceil(side * (furthest - decimal(bound))), 0)
            switch = indicator.variable, losslessly(big_m if indicator.value else -big_m)
            moved = losslessly(decimal(bound) + big_m * indicator.value)
            relation = "<=" if side > 0 else ">="
            linear.append(Row.related([*entries, switch], relation, moved, rows.names[indicator.row]))
    return linear


def linear_rows(statement: Statement, low: Array, high: Array) -> Rows:
    """All of a statement's constraints, for variables within these bounds."""
    roles = {own.variable: "an indicator" for own in statement.indicators}
    roles |= {member: "in an SOS1 set" for own in statement.sets for member in own.members}
    for variable, role in roles.items():
        if low[variable] < 0 or high[variable] > 1:
            raise statement.refusal(variable, f"is {role}, and only binary variables may be")
    added = [row for own in statement.indicators for row in _with_big_m(statement.rows, own, low, high)]
    added += [Row(dict.fromkeys(own.members, 1).items(), None, 1, own.name) for own in statement.sets]
    number = {variable: variable for row in added for variable, _ in row.coefficients}
    return one_after_the_other(unconditional_rows(statement), as_arrays(added, number))  # type: ignore[arg-type]
