"""From the ways in which linear constraints are stated to `Rows`."""

import math
import numbers
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._terms import Array, Rows, Terms, coefficients
from ...core.limits import MAX_INTEGER, MAX_ROW_ENTRIES, MAX_ROWS
from ...core.model import Model, is_series

_EXACT = 2.0**52
_FORMS = (
    "a row is a dict of coefficients by label with lower= or upper=, a tuple (coefficients, lower, upper),"
    " a dict with those keys, or scipy's LinearConstraint"
)


class Row(NamedTuple):
    coefficients: Iterable[tuple[Hashable, Any]]
    lower: Any = None
    upper: Any = None
    name: Any = None

    @staticmethod
    def related(entries: Iterable[tuple[Hashable, Any]], relation: str, bound: Any, name: Any) -> "Row":
        return Row(entries, None if relation == "<=" else bound, None if relation == ">=" else bound, name)


def _numbers(values: list[Any]) -> Array:
    """Objects, whole where they can be, so that one real row does not cost another its exactness."""
    for value in values:
        if not isinstance(value, int | float | numbers.Real | np.bool_) or value != value:
            raise InputError(f"a constraint's coefficients and bounds must be real numbers, not {value!r}")
    return np.array([int(v) if abs(v) < math.inf and v == int(v) else float(v) for v in values], object)


def _names(given: list[Any], earlier: tuple[str, ...]) -> tuple[str, ...]:
    named = [*earlier, *(str(name) for name in given if name is not None)]
    for name, count in Counter(named).most_common(1):
        if count > 1:
            raise InputError(f"two constraints are named {name!r}")
    taken, names = set(named), list(earlier)
    for name in given:
        own = f"c{len(names)}" if name is None else str(name)
        while name is None and own in taken:
            own += "'"
        names.append(own)
    return tuple(names)


def with_rows(model: Model, added: list[Row]) -> Model:
    if not added:
        return model
    number = {label: index for index, label in enumerate(model.labels)}
    old = model.rows or Rows((), Terms(*np.zeros((3, 0), np.int64)), np.zeros(0), np.zeros(0))
    names, entries = _names([row.name for row in added], old.names), []
    for index, row in enumerate(added, len(old.names)):
        if row.lower is None and row.upper is None:
            raise InputError(f"the constraint {names[index]!r} has neither a lower nor an upper bound")
        try:
            entries += [(index, number[label], weight) for label, weight in row.coefficients]
        except KeyError as error:
            lacking = f"the constraint {names[index]!r} has the variable {error}, which the problem lacks"
            raise InputError(f"{lacking}: give it a term, if only 0") from None
    if len(names) > MAX_ROWS or len(entries) + len(old.entries.tails) > MAX_ROW_ENTRIES:
        limits = f"{MAX_ROWS:,} constraints and {MAX_ROW_ENTRIES:,} coefficients in them"
        raise InputError(f"the limits are {limits}")
    tails = np.append(old.entries.tails, [entry[0] for entry in entries]).astype(np.int32)
    heads = np.append(old.entries.heads, [entry[1] for entry in entries]).astype(np.int32)
    weights = _numbers([entry[2] for entry in entries])
    lower = _numbers([-math.inf if row.lower is None else row.lower for row in added])
    upper = _numbers([math.inf if row.upper is None else row.upper for row in added])
    coefficients(weights)  # which refuses what is not finite
    if (lower == math.inf).any() or (upper == -math.inf).any():
        raise InputError("a constraint has a lower bound of infinity, or an upper one of minus infinity")
    parts = [(old.entries.weights, weights), (old.lower, lower), (old.upper, upper)]
    bounds = abs(np.append(lower, upper))
    reach = float(abs(weights).sum()) * (1 if model.integers is None else MAX_INTEGER / 2)
    if old.lower.dtype == object or max(reach, bounds[bounds < math.inf].max(initial=0)) > _EXACT:
        weights, lower, upper = (np.append(_numbers(known.tolist()), new) for known, new in parts)
    else:
        weights, lower, upper = (np.append(known, new.astype(np.float64)) for known, new in parts)
    return replace(model, rows=Rows(names, Terms(tails, heads, weights), lower, upper), best_known=None)


def _from_scipy(model: Model, constraint: Any, name: Any) -> list[Row]:
    from scipy import sparse

    matrix = sparse.csr_array(constraint.A)
    if matrix.shape[1] != model.variables:
        columns, variables = matrix.shape[1], model.variables
        raise InputError(f"the constraint has {columns} columns, but the problem {variables} variables")
    labels = [model.labels[column] for column in matrix.indices.tolist()]
    entries, ends = list(zip(labels, matrix.data.tolist())), matrix.indptr.tolist()
    bounds = (np.broadcast_to(bound, matrix.shape[0]).tolist() for bound in (constraint.lb, constraint.ub))
    members = (entries[begin:end] for begin, end in pairwise(ends))
    names = (None if name is None else f"{name}[{index}]" for index in range(matrix.shape[0]))
    return list(map(Row, members, *bounds, names))


def _is_labelled(value: Any) -> bool:
    return isinstance(value, Mapping) or is_series(value)


def rows_of(model: Model, stated: Any, lower: Any = None, upper: Any = None, name: Any = None) -> list[Row]:
    if isinstance(stated, Mapping) and _is_labelled(stated.get("coefficients")):
        if stated.keys() - {"coefficients", "lower", "upper", "name"}:
            raise InputError(f"unknown keys in a constraint: {_FORMS}")
        stated = stated["coefficients"], *map(stated.get, ("lower", "upper", "name"))
    if _is_labelled(stated):
        return [Row(stated.items(), lower, upper, name)]
    if lower is not None or upper is not None or isinstance(stated, str):
        raise InputError(f"{type(stated).__name__} is no row of coefficients: {_FORMS}")
    if all(hasattr(stated, part) for part in ("A", "lb", "ub")):
        return _from_scipy(model, stated, name)
    if not isinstance(stated, Iterable):
        raise InputError(f"{type(stated).__name__} is no constraint: {_FORMS}")
    parts = list(stated)
    if len(parts) in (3, 4) and _is_labelled(parts[0]) and isinstance(parts[1], numbers.Real | None):
        return rows_of(model, *parts)
    return [row for part in parts for row in rows_of(model, part)]
