"""The Python objects that hold terms of any degree: mappings, frames, arrays and lists."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._arrays import as_numpy
from ..._errors import InputError
from ...core.model import is_frame, is_series
from ..common.doubts import shown
from .frames import column_names, columns_of, terms_in
from .paulis import are_pauli_strings

_MATRIX_OR_TERMS = "pass a matrix to Problem.qubo, and terms as a list of (labels, weight)"


class TermList(NamedTuple):
    """Terms as an object gave them. A key should be a tuple of labels, or else a Pauli string."""

    keys: list[Any]
    weights: list[Any]
    is_a_table: bool = False  # whether each index had a column, so that short terms had to be filled
    names_its_weights: bool = True  # if not, they were only taken to be the last of each row


def _of_cells(cells: Any) -> Any:
    """A column with empty cells holds them as NaN, and its indices as doubles."""
    if not isinstance(cells, tuple | list):
        return cells
    filled = (cell for cell in cells if cell == cell)
    return tuple(int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in filled)


def _from_rows(rows: list[Any]) -> TermList:
    for row in rows:
        if not isinstance(row, tuple | list) or not row:
            form = "a term must be (labels, weight), or its indices and then its weight"
            raise InputError(f"{form}, not {shown(row)}")
    weights = [row[-1] for row in rows]
    firsts = [row[0] for row in rows]
    if all(len(row) == 2 for row in rows):
        if are_pauli_strings(firsts):
            return TermList(firsts, weights)
        if all(isinstance(first, tuple | list | set | frozenset) for first in firsts):
            return TermList(list(map(tuple, firsts)), weights)
    if len(rows) > 1 and all(len(row) == len(rows) for row in rows):
        raise InputError(f"these rows may be a matrix, or terms: {_MATRIX_OR_TERMS}")
    return TermList([_of_cells(row[:-1]) for row in rows], weights, is_a_table=True, names_its_weights=False)


def term_list(terms: Any, notes: list[str]) -> TermList:
    if is_frame(terms) and terms.shape[1] == 1:
        terms = terms.iloc[:, 0]
    if isinstance(terms, Mapping):
        return TermList(list(terms), list(terms.values()))
    if is_series(terms):
        return TermList(terms.index.tolist(), terms.tolist())
    if is_frame(terms) or column_names(terms) is not None:
        keys, weights = terms_in(columns_of(terms), notes)
        return TermList(list(map(_of_cells, keys)), weights, is_a_table=True)
    terms = as_numpy(terms)
    if isinstance(terms, np.ndarray):
        if terms.ndim != 2 or terms.shape[0] <= terms.shape[1]:
            raise InputError(f"an array of the shape {terms.shape} may not hold terms: {_MATRIX_OR_TERMS}")
        terms = terms.tolist()
    if isinstance(terms, str | bytes) or not isinstance(terms, Iterable) or hasattr(terms, "tocoo"):
        form = "a mapping such as {('a', 'b', 'c'): 2, ('a',): -1}"
        raise InputError(f"a polynomial must be {form}, not {type(terms).__name__}")
    return _from_rows(list(terms))
