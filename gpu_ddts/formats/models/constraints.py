"""From linear constraints, by label or as arrays, to a model's `Rows`."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, chain, groupby
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._terms import REAL, Array, Rows, Terms, as_real, coefficients, has_fractions
from ...core.limits import MAX_INTEGER, MAX_ROW_ENTRIES, MAX_ROWS
from ...core.model import Model
from ...core.rational import LARGE, is_fractional, stored

_EXACT = 2.0**52


class Row(NamedTuple):
    coefficients: Iterable[tuple[Hashable, Any]]
    lower: Any = None
    upper: Any = None
    name: Any = None

    @staticmethod
    def related(entries: Iterable[tuple[Hashable, Any]], relation: str, bound: Any, name: Any) -> "Row":
        return Row(entries, None if relation == "<=" else bound, None if relation == ">=" else bound, name)


def checked_numbers(values: list[Any]) -> Array:
    """As doubles if those hold them, or as objects, so that a real one costs no other its digits."""
    types = set(map(type, values))
    is_real = all(issubclass(own, REAL) for own in types)
    if not is_real:
        values = list(map(as_real, values))
        is_real = all(isinstance(value, REAL) for value in values)
    try:
        doubles = np.array(values, np.float64) if is_real else None
    except OverflowError:
        raise InputError("a coefficient or a bound is beyond the range of a double") from None
    if doubles is None or np.isnan(doubles).any():
        value = next(v for v in values if not isinstance(v, REAL) or v != v)
        raise InputError(f"coefficients and bounds must be real numbers, not {value!r}")
    if (abs(doubles[np.isfinite(doubles)]) < LARGE).all():
        return doubles
    plain = (Fraction(v) if isinstance(v, Decimal) and v.is_finite() else v for v in values)
    return np.array([stored(v.item() if isinstance(v, np.generic) else v) for v in plain], object)


def _as_objects(values: Array) -> Array:
    """Integers wherever they are whole."""
    objects, doubles = values.astype(object), values.astype(np.float64)
    is_whole, is_small = np.isfinite(doubles) & ~is_fractional(values), abs(doubles) < _EXACT
    objects[is_whole & is_small] = doubles[is_whole & is_small].astype(np.int64).astype(object)
    objects[is_whole & ~is_small] = np.array(list(map(int, objects[is_whole & ~is_small])), object)
    return objects


def _as_doubles(values: Array) -> Array:
    """With one zero, since a digest would tell the two apart."""
    return values.astype(np.float64) + 0.0


def _names(given: tuple[str | None, ...], earlier: tuple[str, ...]) -> tuple[str, ...]:
    names, taken = [*earlier, *given], {*earlier, *given}
    unnamed = given.count(None) if None in taken else 0
    taken.discard(None)
    if len(taken) < len(names) - unnamed:
        repeated = Counter(name for name in names if name is not None).most_common(1)[0][0]
        raise InputError(f"two constraints are named {repeated!r}")
    if unnamed == len(given):
        names[len(earlier) :] = map("c{}".format, range(len(earlier), len(names)))
    elif unnamed:
        names = [f"c{at}" if name is None else name for at, name in enumerate(names)]
    for at, name in enumerate(
        given if unnamed and not taken.isdisjoint(names[len(earlier) :]) else (), len(earlier)
    ):
        while name is None and names[at] in taken:
            names[at] = f"{names[at]}'"
    return tuple(names)  # type: ignore[arg-type]


def as_arrays(rows: list[Row], number: Mapping[Hashable, int], first: int = 0) -> Rows:
    """`first` is the number of rows before these, which a message needs."""
    entries = []
    for index, row in enumerate(rows):
        name = f"c{first + index}" if row.name is None else str(row.name)
        if row.lower is None and row.upper is None:
            raise InputError(f"the constraint {name!r} has neither a lower nor an upper bound")
        try:
            entries += [(index, number[label], weight) for label, weight in row.coefficients]
        except KeyError as error:
            lacking = f"the constraint {name!r} has the variable {error}, which the problem lacks"
            raise InputError(f"{lacking}: give it a term, if only 0") from None
    tails, heads = (np.array([entry[at] for entry in entries], np.int32) for at in (0, 1))
    weights = checked_numbers([entry[2] for entry in entries])
    lower = checked_numbers([-math.inf if row.lower is None else row.lower for row in rows])
    upper = checked_numbers([math.inf if row.upper is None else row.upper for row in rows])
    names = tuple(row.name if row.name is None else str(row.name) for row in rows)
    return Rows(names, Terms(tails, heads, weights), lower, upper)


def one_after_the_other(*parts: Rows) -> Rows:
    firsts = accumulate((len(own.names) for own in parts), initial=0)
    shifted = (own.entries._replace(tails=own.entries.tails + first) for own, first in zip(parts, firsts))
    tails, heads, weights = map(np.concatenate, zip(*shifted))
    entries = Terms(tails.astype(np.int32), heads.astype(np.int32), weights)
    names, _, lower, upper = zip(*parts)
    return Rows(tuple(chain(*names)), entries, np.concatenate(lower), np.concatenate(upper))


def with_rows(model: Model, added: Rows) -> Model:
    """Whether their numbers are stored as doubles or as objects is part of a model's digest."""
    if not added.names:
        return model
    old = model.rows or Rows((), Terms.none(), np.zeros(0), np.zeros(0))
    rows = one_after_the_other(old, added)._replace(names=_names(added.names, old.names))
    if len(rows.names) > MAX_ROWS or len(rows.entries.tails) > MAX_ROW_ENTRIES:
        limits = f"{MAX_ROWS:,} constraints and {MAX_ROW_ENTRIES:,} coefficients in them"
        raise InputError(f"the limits are {limits}")
    weights, lower, upper = (own.astype(np.float64) for own in (added.entries.weights, *added[2:]))
    coefficients(weights)  # which refuses what is not finite
    if (lower == math.inf).any() or (upper == -math.inf).any():
        raise InputError("a constraint has a lower bound of infinity, or an upper one of minus infinity")
    bounds, parts = abs(np.append(lower, upper)), (rows.entries.weights, rows.lower, rows.upper)
    reach = float(abs(weights).sum()) * (1 if model.integers is None else MAX_INTEGER / 2)
    is_large = max(reach, bounds[bounds < math.inf].max(initial=0)) > _EXACT
    needs_objects = is_large or old.lower.dtype == object or any(map(has_fractions, parts))
    weights, lower, upper = map(_as_objects if needs_objects else _as_doubles, parts)
    rows = Rows(rows.names, rows.entries._replace(weights=weights), lower, upper)
    return replace(model, rows=rows, best_known=None)


def subject_to(model: Model, added: list[Row | Rows]) -> Model:
    """`Rows` come from a matrix, and need no labels."""
    blocks, first = list[Rows](), len(model.rows.names) if model.rows else 0
    has_labels = any(isinstance(own, Row) for own in added)
    number = dict(zip(model.labels, range(model.variables))) if has_labels else {}
    for kind, run in groupby(added, type):
        own: list[Any] = list(run)
        for block in own if kind is Rows else [as_arrays(own, number, first)]:
            blocks.append(block)
            first += len(block.names)
    return with_rows(model, one_after_the_other(*blocks)) if blocks else model
