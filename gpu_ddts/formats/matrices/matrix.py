"""A square matrix: bare, or with the header and index that pandas writes."""

from dataclasses import replace
from typing import Any, NamedTuple

from ..._errors import InputError
from ..._terms import Array, canonical
from ...core.model import Model, build
from ..common.columns import names_a_column, names_the_ends
from ..common.labels import relabelled
from ..common.problem_kind import ambiguous
from ..common.request import Request
from ..common.square_tables import Shape, shape_by_evidence
from ..graphs.edgelist import is_numbered_header, labels_for
from ..python import objects
from ..text.lines import is_number
from ..text.table import Table

_TITLES = 10  # lines at the top that may be titles


class _Grid(NamedTuple):
    rows: range
    header: list[str] | None
    has_index: bool


def either_shape() -> InputError:
    remedy = "say which with --format matrix or --format edgelist"
    return InputError(f"it may be a matrix or a list of edges: {remedy}")


def from_matrix(matrix: Any, request: Request) -> Model:
    from scipy import sparse

    if getattr(matrix, "shape", None) in ((2, 2), (3, 3)) and matrix.dtype != object:
        matrix = sparse.coo_array(matrix)  # which nothing takes for edges, now that this is settled
    kind = request.kind
    if kind == "ising":
        return objects.ising(None, matrix)
    as_qubo = objects.qubo(matrix) if kind != "maxcut" else None
    if as_qubo and (kind or matrix.diagonal().any()):
        return as_qubo
    if as_qubo and (as_qubo.terms.weights < 0).any():  # with none, the QUBO's minimum would be trivial
        raise ambiguous("the matrix has negative entries and a zero diagonal")
    return objects.maxcut(matrix)


def _is_no_edge_list(table: Table, first: int, request: Request) -> bool:
    """`0,1` above two more rows is most often the first of three edges."""
    cells = table.fields(first + 1) + table.fields(first + 2)
    has_no_diagonal = not (cells[0] + cells[-1]).strip("0.")
    return request.kind in ("qubo", "ising") or has_no_diagonal or not all(map(str.isdigit, cells))


def _grid_from(table: Table, first: int, request: Request) -> _Grid | None:
    top, width, count = table.fields(first), len(table.fields(len(table) - 1)), len(table) - first
    below = range(first + 1, len(table))
    if count == width == len(top) + 1 or (count == width == len(top) > 1):
        header = top[len(top) == width :]
        is_corner = len(top) < width or not is_number(top[0])
        if is_corner and {table.fields(row)[0] for row in below} == set(header):
            return _Grid(below, header, True)
        has_blank_corner = is_corner and not (top[0] and len(top) == width)
        if has_blank_corner and not (names_the_ends(header) or names_a_column(header)):
            index = [table.fields(row)[0] for row in below]
            if is_numbered_header(index) or is_numbered_header(header):  # one axis was left unnamed
                return _Grid(below, header if is_numbered_header(index) else index, True)
    if count == width == len(top) and table.is_numeric(first):
        return _Grid(range(first, len(table)), None, False)
    if count - 1 == width == len(top) and not names_the_ends(top) and request.header is not False:
        is_named = not any(map(is_number, top)) and all(top)
        is_numbered = is_numbered_header(top) and (width != 2 or _is_no_edge_list(table, first, request))
        if is_named or request.header or is_numbered:
            return _Grid(below, top, False)
    return None


def _find_grid(table: Table, request: Request) -> _Grid | None:
    for first in range(min(len(table), _TITLES)):
        grid = _grid_from(table, first, request)
        if grid and all(map(is_number, table.fields(len(table) - 1)[grid.has_index :])):
            return grid
        if is_number(table.fields(first)[0]) or names_the_ends(table.fields(first)):
            break
    return None


def _values(table: Table, grid: _Grid) -> Array:
    texts: list[str] = []
    for row in grid.rows:
        texts += table.fields(row)[grid.has_index :]
        if len(texts) != (row - grid.rows.start + 1) * len(grid.rows):
            table.fail(row, f"expected {len(grid.rows)} numbers, one for each row of the matrix")
    return table.weights([row for row in grid.rows for _ in grid.rows], texts).reshape(len(grid.rows), -1)


def is_matrix(table: Table, request: Request) -> bool:
    grid = _find_grid(table, request)
    if grid is None or len(grid.rows) not in (2, 3):
        return grid is not None
    cells = [table.fields(row)[grid.has_index :] for row in grid.rows]
    if any(len(words) != len(cells) or not all(map(is_number, words)) for words in cells):
        return False
    if grid.has_index and not is_numbered_header([table.fields(row)[0] for row in grid.rows]):
        return True
    usual: Shape = "matrix" if grid.has_index else "edges"
    shape = shape_by_evidence(_values(table, grid), request.kind, usual)
    if shape is None:
        raise either_shape()
    if shape == "edges" and grid.header is None:
        request.notes.append("read as a list of edges; if it is a matrix, add --format matrix")
    return shape == "matrix"


def read_matrix(table: Table, request: Request) -> Model:
    grid = _find_grid(table, request)
    if grid is None:
        grid = _Grid(range(table.skip_titles(request), len(table)), None, False)
    else:
        titles = table.line_numbers[: grid.rows.start - (grid.header is not None)]
        request.notes += [f"skipped line {number} as a title or header" for number in titles]
    values = _values(table, grid)
    if grid.header is None:
        return from_matrix(values, request)
    index = [table.fields(row)[0] for row in grid.rows] if grid.has_index else []
    if set(index) == set(grid.header):
        place = {name: at for at, name in enumerate(index)}
        values = values[[place[name] for name in grid.header]]
    model, label = from_matrix(values, request), labels_for(grid.header)
    names = [label[name] for name in grid.header]
    labels, terms = relabelled(model.terms, names, names)
    named = build(model.kind, model.sense, labels, canonical(terms))
    return replace(named, notes=tuple(dict.fromkeys((*model.notes, *named.notes))))
