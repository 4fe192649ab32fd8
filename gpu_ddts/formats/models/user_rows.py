"""The forms in which `Problem.subject_to` takes linear constraints."""

import numbers
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import as_numpy, as_scalar, is_foreign_array
from ..._errors import Doubt, InputError
from ..._terms import Array, Rows, Terms
from ...core.model import Model, is_frame, is_series
from ...core.rational import LARGE
from ..common.doubts import shown
from .constraints import Row, checked_numbers, subject_to

_FORMS = (
    "a row is a dict of coefficients by label with lower= or upper=, a tuple (coefficients, lower, upper),"
    " a dict with those keys, a DataFrame with a column for each label, or scipy's LinearConstraint"
)


def _checked_array(values: Array) -> Array:
    is_plain = values.dtype.kind in "biuf" and not (np.isfinite(values) & (abs(values * 1.0) >= LARGE)).any()
    return (
        values.astype(np.float64)
        if is_plain and not np.isnan(values).any()
        else checked_numbers(values.tolist())
    )


def _from_scipy(model: Model, constraint: Any, name: Any) -> Rows:
    from scipy import sparse

    matrix = sparse.csr_array(constraint.A)
    count, columns = matrix.shape
    if columns != model.variables:
        raise InputError(f"the constraint has {columns} columns, but the problem {model.variables} variables")
    numbers = np.repeat(np.arange(count, dtype=np.int32), np.diff(matrix.indptr))
    entries = Terms(numbers, matrix.indices.astype(np.int32), _checked_array(matrix.data))
    bounds = (_checked_array(np.broadcast_to(bound, count)) for bound in (constraint.lb, constraint.ub))
    names = (None,) * count if name is None else tuple(map(partial("{}[{}]".format, name), range(count)))
    return Rows(names, entries, *bounds)


def _bounds_by_row(frame: Any, side: str, given: Any) -> list[Any]:
    """Return one side's bound for each row. None, or a missing value, stands for no bound."""
    if is_series(given) or isinstance(given, Mapping):
        if set(given.keys()) != set(frame.index) or len(given) != len(frame):
            raise InputError(f"the labels of `{side}` are not those of the frame's rows, once each")
        listed = [given[row] for row in frame.index]
    else:
        given = as_numpy(as_scalar(given))
        listed = list(given) if isinstance(given, Iterable) else [given] * len(frame)
    if len(listed) != len(frame):
        raise InputError(f"`{side}` has {len(listed)} bounds, but the frame has {len(frame)} rows")
    return [None if isinstance(bound, float) and np.isnan(bound) else bound for bound in listed]


def _from_frame(model: Model, frame: Any, lower: Any, upper: Any, name: Any) -> list[Row | Rows]:
    """Each row is a constraint, or each column if the index holds just the problem's labels."""
    labels = set(model.labels)
    if labels.isdisjoint(frame.columns) and len(frame) == len(labels) and set(frame.index) == labels:
        frame = frame.T
    bounds = {"lower": lower, "upper": upper}
    for side in (side for side in bounds if side in frame.columns and side not in labels):
        if bounds[side] is not None:
            raise InputError(f"the frame has a column {side!r}: leave out the other {side} bounds")
        bounds[side] = frame[side].tolist()
        frame = frame.drop(columns=side)
    if not frame.columns.is_unique:
        raise InputError("a label occurs twice among the frame's columns: make them distinct")
    for label in (label for label in frame.columns if label not in labels):
        raise InputError(f"the frame has the column {shown(label)}, which is no variable of the problem")
    if frame.isna().any(axis=None):
        raise InputError("the frame has missing coefficients: use fillna(0) if they stand for zeros")
    index = frame.index.tolist()
    if name is not None:
        names: list[Any] = [f"{name}[{row}]" for row in index]
    else:
        names = [None] * len(index) if all(isinstance(row, int) for row in index) else index
    columns = frame.columns.tolist()
    entries = [
        [(label, weight) for label, weight in zip(columns, row) if weight != 0]
        for row in frame.itertuples(index=False, name=None)
    ]
    sides = (_bounds_by_row(frame, side, given) for side, given in bounds.items())
    return list(map(Row, entries, *sides, names))


def _is_labelled(value: Any) -> bool:
    return isinstance(value, Mapping) or is_series(value) or is_frame(value)


def _is_one_constraint(parts: list[Any]) -> bool:
    """Say whether these are coefficients and their bounds, rather than three or four constraints."""
    if len(parts) not in (3, 4) or not _is_labelled(parts[0]):
        return False
    if is_frame(parts[0]):
        return not (is_frame(parts[1]) or hasattr(parts[1], "lb") or isinstance(parts[1], Mapping))
    return isinstance(as_scalar(parts[1]), numbers.Real | None)


def _rows_of(
    model: Model, stated: Any, lower: Any = None, upper: Any = None, name: Any = None
) -> list[Row | Rows]:
    if isinstance(stated, Mapping) and _is_labelled(stated.get("coefficients")):
        if stated.keys() - {"coefficients", "lower", "upper", "name"}:
            raise InputError(f"unknown keys in a constraint: {_FORMS}")
        stated = stated["coefficients"], *map(stated.get, ("lower", "upper", "name"))
    if is_frame(stated):
        return _from_frame(model, stated, lower, upper, name)
    if _is_labelled(stated):
        return [Row(stated.items(), lower, upper, name)]
    is_array = isinstance(stated, np.ndarray) and stated.dtype != object
    if (
        lower is not None
        or upper is not None
        or isinstance(stated, str)
        or is_array
        or is_foreign_array(stated)
    ):
        raise InputError(f"{type(stated).__name__} is no row of coefficients: {_FORMS}")
    if all(hasattr(stated, part) for part in ("A", "lb", "ub")):
        return [_from_scipy(model, stated, name)]
    if not isinstance(stated, Iterable):
        raise InputError(f"{type(stated).__name__} is no constraint: {_FORMS}")
    parts = list(stated)
    if _is_one_constraint(parts):
        return _rows_of(model, *parts)
    return [row for part in parts for row in _rows_of(model, part)]


def _depends_on_order(rows: Rows, variables: int) -> bool:
    """A row such as a count, whose coefficients are all equal, is the same in any order."""
    numbers, _, weights = rows.entries.select(rows.entries.weights != 0)
    is_full = np.isin(np.bincount(numbers), (0, variables)).all()
    return not is_full or bool(((weights[1:] != weights[:-1]) & (numbers[1:] == numbers[:-1])).any())


def with_user_rows(model: Model, given: Iterable[Any], lower: Any, upper: Any, name: Any) -> Model:
    rows = [row for stated in given for row in _rows_of(model, stated, lower, upper, name)]
    by_position = [block for block in rows if isinstance(block, Rows)]
    if model.is_reordered and any(_depends_on_order(block, model.variables) for block in by_position):
        order = ", ".join(map(shown, model.labels[:3])) + ", ..." * (model.variables > 3)
        found = f"a LinearConstraint's columns are taken in the sorted order of problem.labels ({order})"
        remedy = "give the rows by label, as a DataFrame or as dicts"
        doubt = Doubt(f"{found}, which is not the order in which the problem gave them: {remedy}")
        model = model if doubt in model.notes else model.with_notes([doubt])
    return subject_to(model, rows)
