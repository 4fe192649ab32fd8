"""Arrays and lists of rows, which hold a matrix or an edge in each row."""

import numbers
from collections.abc import ItemsView, Mapping
from typing import Any

import numpy as np

from ..._arrays import as_numpy, as_scalar
from ..._errors import Doubt, InputError
from ..._terms import Array, Terms, coefficients
from ...core.limits import check_size
from ...core.model import Kind
from ..common.doubts import is_no_index, number_doubts, shown
from ..common.problem_kind import with_gaps
from ..common.square_tables import shape_by_evidence
from .mappings import from_items
from .pairs import Pairs, from_edge_data
from .paulis import are_pauli_strings

_EITHER = "could be a matrix or a list of edges: pass numpy.array(...) for a matrix, or a list of tuples"
_PLAIN_ROWS = {tuple, list}


def _not_square(shape: tuple[int, ...]) -> InputError:
    remedy = ""
    if len(shape) == 2 and shape[1] in (2, 3):
        remedy = "; if each row is an edge, pass the rows as a list of tuples"
    elif len(shape) == 2 and shape[0] > shape[1] > 3:
        remedy = "; if each row is a term's indices and weight, pass it to Problem.from_polynomial"
    return InputError(f"a matrix must be square, but this one has the shape {shape}{remedy}")


def _from_edge_array(array: Array) -> Pairs:
    """Read an edge in each row, or in each column of two rows, as PyTorch Geometric keeps them."""
    is_by_column = len(array) == 2 and array.shape[1] > 3
    rows = array.T if is_by_column else array
    if len(rows) < 3 or rows.shape[1] not in (2, 3) or array.dtype.kind not in "iufO":
        raise _not_square(array.shape)
    ends = coefficients(rows[:, :2])
    if ends.dtype != np.int64 or ends.min() < 0 or ends.max() < 2:  # the last would be a matrix of 0s and 1s
        raise _not_square(array.shape)
    weights = coefficients(rows[:, 2]).copy() if rows.shape[1] == 3 else np.ones(len(rows), np.int64)
    labels, terms = with_gaps(Terms.of_pairs(ends, weights))
    return Pairs(tuple(labels), terms, notes=[f"took each {'column' if is_by_column else 'row'} for an edge"])


def from_array(matrix: Any, kind: Kind) -> Pairs:
    """Read numpy's or scipy's array. Only a graph may be given by its edges, since a QUBO has more forms."""
    is_dense = isinstance(matrix, np.ndarray)
    if len(matrix.shape) != 2:
        raise _not_square(matrix.shape)
    if matrix.shape[0] != matrix.shape[1]:
        if kind == "maxcut" and is_dense and not hasattr(matrix, "mask"):
            return _from_edge_array(np.asarray(matrix))
        raise _not_square(matrix.shape)
    check_size(matrix.shape[0])
    labels = range(matrix.shape[0])
    if not is_dense:
        entries = matrix.tocoo()
        tails, heads, weights = map(as_numpy, (entries.row, entries.col, entries.data))
        return Pairs(labels, Terms(tails, heads, coefficients(weights).copy()), labels)
    dense = coefficients(np.ma.filled(matrix, 0) if hasattr(matrix, "mask") else matrix)
    if kind == "maxcut" and dense.diagonal().any() and shape_by_evidence(dense, kind, "matrix") is None:
        raise InputError("this array may be a list of edges: pass a list of tuples, or a zero diagonal")
    rows, columns = np.nonzero(dense)
    return Pairs(labels, Terms(rows, columns, dense[rows, columns]), labels)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Number | np.bool_)


def _is_row(row: Any, length: int) -> bool:
    is_sequence = isinstance(row, list | tuple | np.ndarray) and len(row) == length
    return is_sequence and all(_is_number(as_scalar(value)) for value in row)


def _as_matrix(model: Any, rows: list[Any], kind: Kind) -> Pairs | None:
    """Return None if these square rows are edges. A tiny table may be either, and its containers decide."""
    square = coefficients([list(row) for row in rows])
    if len(rows) not in (2, 3):
        return from_array(square, kind)
    if isinstance(model, tuple) or not all(isinstance(row, tuple) for row in rows):
        shape = shape_by_evidence(square, kind, "edges")
        if shape == "matrix":
            return from_array(square, kind)
        if shape is None or not isinstance(rows[0], tuple):
            raise InputError(f"a square {type(model).__name__} of rows {_EITHER}")
    elif isinstance(model, list) and square[:, :2].min() < 0:
        raise InputError("these rows could be a matrix or terms: pass numpy.array(...) or {(u, v): weight}")
    return None


def _are_keys_and_weights(rows: list[Any]) -> bool:
    """Say whether each row is something that is no number, and then a number."""
    return bool(rows) and all(len(row) == 2 and not _is_number(row[0]) and _is_number(row[1]) for row in rows)


def _from_keys_and_weights(model: Any, rows: list[Any], kind: Kind) -> Pairs:
    """Take the rows for a dict's items, unless they are edges from named vertices to numbered ones."""
    keys = [key for key, _ in rows]
    if are_pauli_strings(keys) and len(keys[0]) > 1:
        raise InputError("this is a sum of Pauli strings: pass it to Problem.from_polynomial")
    are_items = isinstance(model, ItemsView) or any(isinstance(key, list) for key in keys)
    if are_items or any(isinstance(value, complex) or is_no_index(value) for _, value in rows):
        return from_items(
            [(tuple(key) if isinstance(key, list) else key, value) for key, value in rows], kind
        )
    pairs = from_edge_data([(key, value, 1) for key, value in rows])
    found = f"took {shown(tuple(rows[0]))} for an edge of weight 1"
    pairs.notes.append(Doubt(f"{found}: pass a dict if the number is a weight, or else write (u, v, 1)"))
    return pairs


def _checked_edge(row: Any) -> Any:
    is_edge = not isinstance(row, str | bytes | Mapping) and hasattr(row, "__len__") and len(row) in (2, 3)
    if not is_edge or (isinstance(row, set | frozenset) and len(row) == 3):
        is_longer = isinstance(row, tuple | list | set | frozenset) and len(row) > 2
        remedy = "; Problem.from_polynomial takes longer terms" * is_longer
        raise InputError(f"an edge must be (u, v) or (u, v, weight), not {shown(row)}{remedy}")
    return row if isinstance(row, tuple | list) else tuple(row)


def from_rows(model: Any, kind: Kind) -> Pairs:
    rows = list(model)
    if not set(map(type, rows)) <= _PLAIN_ROWS:
        rows = list(map(as_numpy, rows))
    if rows and all(_is_row(row, len(rows)) for row in rows) and (matrix := _as_matrix(model, rows, kind)):
        return matrix
    rows = list(map(_checked_edge, rows))
    if _are_keys_and_weights(rows):
        return _from_keys_and_weights(model, rows, kind)
    pairs = from_edge_data([(*row, 1)[:3] for row in rows])
    pairs.notes += number_doubts(pairs.labels)
    return pairs
