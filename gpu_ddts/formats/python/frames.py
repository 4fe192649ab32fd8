"""Tables with named columns: pandas' frames, and those of other libraries as far as their names matter."""

import numbers
from typing import Any, NamedTuple

import numpy as np

from ..._arrays import as_numpy, is_foreign_array
from ..._errors import InputError
from ..._terms import Terms, coefficients
from ...core.model import Kind, is_frame
from ..common.columns import Content, edge_columns, index_columns, names_the_ends, term_columns
from ..common.doubts import number_doubts
from ..common.labels import relabelled
from ..common.square_tables import shape_by_evidence
from .arrays import from_array
from .mappings import from_items
from .pairs import Pairs, from_edge_data


class Columns(NamedTuple):
    """A table of any library. A missing value is None."""

    names: list[str]
    cells: list[list[Any]]  # by column

    def holds(self, at: int) -> Content:
        types = set(map(type, self.cells[at])) - {type(None)}
        if self.cells[at] and not types:
            return "nothing"
        are_numbers = bool not in types and all(issubclass(cell_type, numbers.Number) for cell_type in types)
        return "numbers" if are_numbers else "text"


def with_labels(value: Any) -> Any:
    """Return xarray's array as a frame or a Series, since its coordinates are labels. Leave anything else."""
    return value.to_pandas() if hasattr(value, "dims") and hasattr(value, "to_pandas") else value


def column_names(table: Any) -> list[str] | None:
    """Return those of a structured array, or of a table of Polars or Arrow, and None for anything else."""
    if isinstance(table, np.ndarray):
        return list(table.dtype.names) if table.dtype.names and table.ndim == 1 else None
    if not is_foreign_array(table):
        return None
    names = getattr(table, "column_names", None) or getattr(table, "columns", None)
    return None if names is None else list(map(str, names))


def _cells_of(series: Any) -> list[Any]:
    return (series.astype(object).where(series.notna(), None) if series.hasnans else series).tolist()


def columns_of(table: Any) -> Columns:
    if is_frame(table):
        is_counted = table.columns.tolist() == list(range(table.shape[1]))
        names = [f"column {name}" if is_counted else str(name) for name in table.columns]
        return Columns(names, [_cells_of(table.iloc[:, at]) for at in range(len(names))])
    names = column_names(table) or []
    listed = (as_numpy(table[name]).tolist() for name in names)
    return Columns(names, [[None if cell != cell else cell for cell in cells] for cells in listed])


def _edge_table(table: Columns, kind: Kind) -> Pairs:
    if kind != "maxcut" and index_columns(table.names):
        raise InputError("this table has three or more indices: pass it to Problem.from_polynomial")
    notes: list[str] = []
    chosen = [table.cells[at] for at in edge_columns(table.names, table.holds, notes)]
    if any(cell is None for cells in chosen for cell in cells):
        raise InputError("the table of edges has missing values: use dropna() or fillna()")
    pairs = from_edge_data([(tail, head, (*rest, 1)[0]) for tail, head, *rest in zip(*chosen)])
    pairs.notes += notes + number_doubts(pairs.labels)
    return pairs


def terms_in(table: Columns, notes: list[str]) -> tuple[list[Any], list[Any]]:
    """Return each row's indices and weight. A shorter term leaves cells empty, or one cell holds them all."""
    *indices, weights = (table.cells[at] for at in term_columns(table.names, table.holds, notes))
    if len(indices) == 1 and all(isinstance(cell, tuple | list | frozenset | str) for cell in indices[0]):
        return indices[0], weights
    return [tuple(cell for cell in row if cell is not None) for row in zip(*indices)], weights


def from_named_columns(table: Any, kind: Kind) -> Pairs:
    """Such a table has no labels for its rows, so a square one is a matrix by position."""
    names = column_names(table) or []
    if isinstance(table, np.ndarray) or names_the_ends(names) or table.shape[0] != len(names):
        return _edge_table(columns_of(table), kind)
    return from_array(as_numpy(table), kind)


def from_frame(frame: Any, kind: Kind) -> Pairs:
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    names = [str(name) for name in columns]
    counted = [axis == list(range(len(axis))) for axis in (rows, columns)]
    if frame.index.nlevels == 2 and len(columns) == 1 < len(rows):
        return from_items(frame.iloc[:, 0].items(), kind)
    is_numeric = all(dtype.kind in "biufc" for dtype in frame.infer_objects().dtypes)
    is_long = len(rows) != len(columns)
    names_indices = names_the_ends(names) or (is_long and counted[0] and index_columns(names))
    if not is_numeric or (names_indices and not set(rows) & set(columns)):
        return _edge_table(columns_of(frame), kind)
    has_an_edge_a_row = is_long and len(columns) in (2, 3) and counted[0]
    if has_an_edge_a_row and (counted[1] or not set(rows) & set(columns)):
        return _edge_table(columns_of(frame), kind)
    if frame.isna().any(axis=None):
        raise InputError("the matrix has missing values: use fillna(0) if they stand for zeros")
    dense = coefficients(frame.to_numpy(object if frame.dtypes.nunique() > 1 else None))
    if not is_long and counted[0] and shape_by_evidence(dense, kind, "matrix") is None:
        remedy = "pass frame.to_numpy() for a matrix, or name the columns source, target and weight"
        raise InputError(f"this frame could be a matrix or a table of edges: {remedy}")
    if not is_long and counted[0] != counted[1] and set(rows) != set(columns):
        rows = columns = columns if counted[0] else rows  # one axis was left unnamed
    elif set(rows) != set(columns) and (any(counted) or kind == "maxcut"):
        remedy = "if it is a matrix, reindex both, or pass frame.stack()"
        raise InputError(f"the frame's rows and columns have different labels: {remedy}")
    tails, heads = np.nonzero(dense)
    pairs = Pairs(*relabelled(Terms(tails, heads, dense[tails, heads]), rows, columns), rows)
    pairs.is_reordered = tuple(columns) != pairs.labels
    return pairs
