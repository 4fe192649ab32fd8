"""Models as modelling tools state them: variables with bounds, an objective, and rows."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._terms import Integers, Terms, coefficients, exact_sum
from ...core.integers import steps_for
from ...core.limits import MAX_INTEGER, check_size
from ...core.model import Model, Sense, build
from ..common.labels import Labels, sorted_labels
from .constraints import Row, with_rows

Term = tuple[tuple[Hashable, ...], Any]  # none, one or two variables, and a coefficient


@dataclass
class Statement:
    sense: Sense = "min"
    bounds: dict[Hashable, tuple[Any, Any]] = field(default_factory=dict)  # of every variable
    continuous: set[Hashable] = field(default_factory=set)
    spins: set[Hashable] = field(default_factory=set)
    terms: list[Term] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def quadratic_row(name: Any) -> InputError:
    return InputError(f"the constraint {name!r} is quadratic, and only linear constraints are solved")


def _range(statement: Statement, name: Hashable) -> tuple[int, list[int]]:
    """The lowest value, and the steps of the bits."""
    low, high = statement.bounds[name]
    if name in statement.continuous:
        raise InputError(f"the variable {name!r} is continuous, and only binary and integer ones are solved")
    if name in statement.spins:
        return -1, [2]
    if not -MAX_INTEGER <= low <= MAX_INTEGER or not abs(high) <= MAX_INTEGER:
        raise InputError(f"the integer variable {name!r} is unbounded: give it bounds within 2^31 of 0")
    if math.ceil(low) > math.floor(high):
        raise InputError(f"the bounds of the variable {name!r} leave it no value")
    return math.ceil(low), steps_for(math.floor(high) - math.ceil(low))


def _substituted(statement: Statement, fixed: dict[Hashable, Any]) -> Statement:
    def moved(row: Row) -> Row:
        constant = sum(weight * fixed[name] for name, weight in row.coefficients if name in fixed)
        lower, upper = (None if bound is None else bound - constant for bound in (row.lower, row.upper))
        return Row([entry for entry in row.coefficients if entry[0] not in fixed], lower, upper, row.name)

    terms = [
        (tuple(n for n in names if n not in fixed), weight * math.prod(fixed.get(n, 1) for n in names))
        for names, weight in statement.terms
    ]
    bounds = {name: own for name, own in statement.bounds.items() if name not in fixed}
    return replace(statement, bounds=bounds, terms=terms, rows=list(map(moved, statement.rows)))


def _in_bits(sense: Sense, labels: Labels, objective: Terms, ranges: list[tuple[int, list[int]]]) -> Model:
    """Each variable is a sum of parts: its bits, and its low times the constant, which is the bit -1."""
    parts, steps = [], list[int]()
    for low, own in ranges:
        parts.append([(-1, low)] * bool(low) + list(enumerate(own, len(steps))))
        steps += own
    parts.append([(-1, 1)])
    pairs = list(zip(*(column.tolist() for column in objective)))
    check_size(len(steps), sum(len(parts[tail]) * len(parts[head]) for tail, head, _ in pairs))
    expanded = [
        (i, j, w * (a * b)) for tail, head, w in pairs for i, a in parts[tail] for j, b in parts[head]
    ]
    ends = np.array([entry[:2] for entry in expanded], np.int32).reshape(-1, 2)
    in_bits = Terms.of_pairs(ends, coefficients([entry[2] for entry in expanded]))
    model = _from_products(sense, range(len(steps)), in_bits)
    owner = np.repeat(np.arange(len(ranges)), [len(own) for _, own in ranges])
    lows = np.array([low for low, _ in ranges], np.int64)
    integers = Integers(lows, owner, np.array(steps, np.int64), objective)
    return replace(model, labels=labels, integers=integers)


def _from_products(sense: Sense, labels: Labels, terms: Terms) -> Model:
    """Of bits, where -1 stands for the constant 1."""
    tails, heads = np.maximum(terms.tails, terms.heads), np.minimum(terms.tails, terms.heads)
    variable = Terms(tails, np.where(heads < 0, tails, heads), terms.weights).select(tails >= 0)
    variable = variable._replace(weights=coefficients(variable.weights))
    return build("qubo", sense, labels, variable, exact_sum(terms.weights[tails < 0]))


def stated(statement: Statement) -> Model:
    """A fixed continuous variable, which is how some tools write a constant, is replaced by its value."""
    continuous = {name: statement.bounds[name] for name in statement.continuous}
    fixed = {name: low for name, (low, high) in continuous.items() if low == high}
    statement = _substituted(statement, fixed) if fixed else statement
    labels = tuple(sorted_labels(statement.bounds))
    number = {label: index for index, label in enumerate(labels)}
    ranges = [_range(statement, name) for name in labels]
    ends = np.array([[*map(number.__getitem__, names), -1, -1][:2] for names, _ in statement.terms], np.int32)
    objective = Terms.of_pairs(ends.reshape(-1, 2), coefficients([weight for _, weight in statement.terms]))
    if all(own == (0, [1]) for own in ranges):
        model = _from_products(statement.sense, labels, objective)
    else:
        model = _in_bits(statement.sense, labels, objective, ranges)
    notes = (*model.notes, *(f"replaced {name!r} by its fixed value" for name in sorted_labels(fixed)))
    return with_rows(replace(model, notes=notes), statement.rows)
