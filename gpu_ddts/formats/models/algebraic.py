"""From a statement to a model: bounded integers, an objective that loses no digit, and linear rows."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..._terms import Array, Terms, Unrounded, canonical, coefficients
from ...core import integers as integer
from ...core.integer_model import of_integers, of_products
from ...core.limits import MAX_INTEGER
from ...core.model import Model
from ...core.propagation import implied_bounds
from ...core.rational import (
    LARGE,
    NO_PLACES,
    Exact,
    as_whole,
    compact,
    decimal_places,
    exact_total,
    is_fractional,
)
from ...core.rows import TOLERANCE, RowCheck
from ..common.labels import in_label_order
from .constraints import with_rows
from .continuous import without_continuous
from .logic import linear_rows, unconditional_rows
from .statement import Statement


def _is_used(statement: Statement) -> Array:
    """Say of each variable whether the objective or any constraint depends on it."""
    objective, entries = statement.objective, statement.rows.entries
    is_used = np.zeros(len(statement.names) + 1, bool)  # the last is the constant
    for variables in objective.select(objective.weights != 0)[:2]:
        is_used[variables] = True
    is_used[entries.heads[entries.weights != 0]] = True
    is_used[[indicator.variable for indicator in statement.indicators]] = True
    is_used[[member for sos in statement.sets for member in sos.members]] = True
    return is_used[:-1]


def _whole_bounds(statement: Statement) -> tuple[Array, Array]:
    """Those that are missing, or beyond the limit, come from the rows. A continuous variable has 0 and 0."""
    low = np.where(statement.is_integer, np.ceil(statement.lower.astype(np.float64) - TOLERANCE), 0)
    high = np.where(statement.is_integer, np.floor(statement.upper.astype(np.float64) + TOLERANCE), 0)
    for variable in np.flatnonzero((low > high) | (low == np.inf) | (high == -np.inf))[:1].tolist():
        raise statement.refusal(variable, "has bounds that leave it no value")
    is_open = (low < -MAX_INTEGER) | (high > MAX_INTEGER)
    if is_open.any():
        is_idle = is_open & ~_is_used(statement)
        low[is_idle] = high[is_idle] = np.clip(0, low, high)[is_idle]
        statement.note(is_idle, "fixed the unbounded {} as near to 0 as it can be, since it is used nowhere")
        is_open &= ~is_idle
    if is_open.any():
        least, most = implied_bounds(RowCheck(unconditional_rows(statement)), low, high)
        low, high = np.where(low < -MAX_INTEGER, least, low), np.where(high > MAX_INTEGER, most, high)
        statement.note(is_open, "took the bounds of {} from the constraints")
    for variable in np.flatnonzero(np.maximum(-low, high) > MAX_INTEGER)[:1].tolist():
        remedy = "give it bounds within 2^31 of 0"
        raise statement.refusal(variable, f"is unbounded, as far as the constraints tell: {remedy}")
    return low.astype(np.int64), high.astype(np.int64)


def _exact_weights(statement: Statement, fixed: dict[int, Exact]) -> tuple[Array, int]:
    """The objective's, with the fixed values and the scale multiplied in, and their denominator.

    They are the decimals that were written, unless some have so many digits that they are printed doubles.
    """
    (tails, heads, weights), scale = statement.objective, Fraction(statement.scale)
    doubles = weights.astype(np.float64)
    is_whole = weights.dtype != object and not is_fractional(doubles).any()
    are_short = is_whole or (decimal_places(doubles[abs(doubles) < LARGE]) < NO_PLACES).all()
    is_decimal = statement.in_decimals and bool(are_short)
    if scale == 1 and set(fixed.values()) <= {1} and weights.dtype != object and (is_whole or not is_decimal):
        return coefficients(weights), 1
    weights, denominator = as_whole(weights, is_decimal)
    if scale != 1 or not set(fixed.values()) <= {1}:
        common = math.lcm(*(value.denominator for value in fixed.values()))
        factors = np.full(len(statement.names) + 1, common, object)
        factors[list(fixed)] = [int(value * common) for value in fixed.values()]
        weights = weights * factors[tails] * factors[heads] * scale.numerator
        denominator *= common**2 * scale.denominator
    divisor = math.gcd(denominator, *weights)
    return compact(weights // divisor), denominator // divisor


@np.errstate(over="ignore", invalid="ignore")
def _near_doubles(statement: Statement, fixed: dict[int, Exact]) -> Terms:
    tails, heads, weights = statement.summed or statement.objective
    factors = np.ones(len(statement.names) + 1)
    factors[list(fixed)] = [float(max(min(value, 1e308), -1e308)) for value in fixed.values()]
    doubles = weights.astype(np.float64) * (factors[tails] * factors[heads]) * float(statement.scale)
    return Terms(tails, heads, coefficients(doubles))


def _unrounded(objective: Terms, denominator: int) -> Unrounded:
    terms, constants = integer.without_constants(objective)
    terms, offset = canonical(terms), exact_total(constants)
    if terms.weights.dtype == np.float64:
        return Unrounded(terms, offset)
    divisor = math.gcd(denominator, int(offset), *terms.weights.tolist())
    weights = compact(terms.weights.astype(object) // divisor)
    return Unrounded(terms._replace(weights=weights), offset // divisor, denominator // divisor)


def _distinct(names: tuple[Any, ...]) -> tuple[Any, ...]:
    """The second row that is called `pair` becomes `pair#2`."""
    if len(taken := set(names)) == len(names) or taken == {None}:
        return names
    texts, seen = list(names), Counter[str]()
    for at, name in enumerate(names):
        if name is not None:
            seen[name] += 1
            while seen[name] > 1 and texts[at] in taken:
                texts[at] = f"{texts[at]}#{seen[name]}"
            taken.add(texts[at])
    return tuple(texts)


def stated(statement: Statement) -> Model:
    statement, fixed = without_continuous(statement)
    low, high = _whole_bounds(statement)
    rows = linear_rows(statement, low, high)
    as_given = np.flatnonzero(statement.is_integer)
    order = as_given if statement.keeps_its_order else in_label_order(statement.names, as_given)
    labels = tuple(map(statement.names.__getitem__, order.tolist()))
    number = np.full(len(statement.names) + 1, -1, np.int32)  # a fixed variable becomes the constant
    number[order] = np.arange(len(order))

    weights, denominator = _exact_weights(statement, fixed)
    exact = statement.objective._replace(weights=weights)
    is_whole = denominator == 1 and weights.dtype != np.float64
    near = exact._replace(weights=coefficients(weights)) if is_whole else _near_doubles(statement, fixed)
    exact, near = (Terms(number[own.tails], number[own.heads], own.weights) for own in (exact, near))
    if (low[order] == 0).all() and (high[order] == 1).all():
        model = of_products(statement.sense, labels, near)
        model = model if is_whole else replace(model, unrounded=_unrounded(exact, denominator))
    else:
        is_spin = np.isin(order, statement.spins)
        integers = integer.with_bits(low[order], high[order], is_spin, exact, denominator)
        model = of_integers(statement.sense, labels, integers, near)
    entries = rows.entries._replace(heads=number[rows.entries.heads])
    rows = rows._replace(names=_distinct(rows.names), entries=entries)
    left_out = tuple(statement.names[at] for at in np.flatnonzero(~statement.is_integer).tolist())
    model = replace(model, is_reordered=bool((order != as_given).any()), left_out=left_out)
    return with_rows(model.with_notes(statement.notes), rows)
