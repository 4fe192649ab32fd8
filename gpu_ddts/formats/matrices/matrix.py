"""A square matrix: bare, or with the header and index that pandas writes."""

from dataclasses import replace
from typing import Any, NamedTuple

from ..._errors import Doubt, InputError
from ..._terms import Array, canonical
from ...core.model import Model, build
from ..common.columns import names_a_column, names_a_weight, names_the_ends
from ..common.doubts import spelling_doubts
from ..common.labels import relabelled
from ..common.problem_kind import ambiguous
from ..common.request import Request
from ..common.square_tables import Shape, may_be_terms, shape_by_evidence
from ..python import objects
from ..text.lines import is_number
from ..text.names import is_numbered_header, labels_for
from ..text.table import TITLES, Table

_SAY_WHICH = "say which with --format matrix or --format edgelist"
_SAMPLE = 200  # rows


class _Grid(NamedTuple):
    rows: range
    header: list[str] | None
    index_column: int | None = None  # that of the rows' labels

    def cells(self, table: Table, row: int) -> list[str]:
        words, at = table.fields(row), self.index_column
        return words if at is None else words[:at] + words[at + 1 :]

    def labels(self, table: Table) -> list[str]:
        at = self.index_column
        return [] if at is None else [(*table.fields(row)[at:], "")[0] for row in self.rows]


def either_shape() -> InputError:
    return InputError(f"it may be a matrix or a list of edges: {_SAY_WHICH}")


def terms_doubts(square: Array, request: Request) -> list[Doubt]:
    if request.format == "matrix":
        return []
    if len(square) == 4 and square[:, 0].tolist() == [0, 1, 2, 3] and (square != square.T).any():
        remedy = "add --format matrix, or --format terms, or a header if they are numbered edges"
        return [Doubt(f"read as a matrix, but the first column may number the rows: {remedy}")]
    if not may_be_terms(square):
        return []
    found = "read as a matrix, but each row may be a term's indices and weight"
    return [Doubt(f"{found}: say which with --format matrix or --format terms")]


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


def _matched(index: list[str], header: list[str]) -> list[int] | None:
    """The row of each column's label, in any order. Case counts only where it tells labels apart."""
    for spelling in (str, str.casefold):
        place = {spelling(name): at for at, name in enumerate(index)}
        if place.keys() == set(map(spelling, header)) and (spelling is str or len(place) == len(index)):
            return [place[spelling(name)] for name in header]
    return None


def _with_index(table: Table, first: int, width: int) -> _Grid | None:
    """Below a header, in a table with as many rows as columns."""
    top, below = table.fields(first), range(first + 1, len(table))
    names = [at for at, word in enumerate(table.fields(-1)) if at and not is_number(word)]
    for column in [0, *names[:1]]:
        header = top if len(top) < width else top[:column] + top[column + 1 :]
        grid = _Grid(below, header, column)
        if (len(top) < width or not is_number(top[column])) and _matched(grid.labels(table), header):
            return grid
    grid = _Grid(below, top[len(top) == width :], 0)
    header, index, has_blank_corner = grid.header or [], grid.labels(table), len(top) < width or not top[0]
    if names or names_the_ends(top) or names_a_column(header):
        return None
    if has_blank_corner and (is_numbered_header(index) or is_numbered_header(header)):  # one axis is unnamed
        return grid._replace(header=header if is_numbered_header(index) else index)
    has_names = len(header) > 2 and not any(map(is_number, header + index))
    if has_names and (has_blank_corner or set(header) & set(index)):
        odd = min(set(header) - set(index) or set(index) - set(header) or header)
        remedy = "give both the same labels, once each"
        table.fail(first, f"the matrix's header and first column differ in the label {odd!r}: {remedy}")
    return None


def _grid_from(table: Table, first: int, request: Request) -> _Grid | None:
    top, width, count = table.fields(first), len(table.fields(len(table) - 1)), len(table) - first
    below = range(first + 1, len(table))
    has_room_for_index = count == width == len(top) + 1 or count == width == len(top) > 1
    if has_room_for_index and (grid := _with_index(table, first, width)):
        return grid
    if count == width == len(top) and table.is_numeric(first):
        return _Grid(range(first, len(table)), None)
    if count - 1 == width == len(top) and not names_the_ends(top) and request.header is not False:
        is_named = not any(map(is_number, top)) and all(top)
        is_numbered = is_numbered_header(top) and (width != 2 or _is_no_edge_list(table, first, request))
        if is_named or request.header or is_numbered:
            return _Grid(below, top)
    return None


def _find_grid(table: Table, request: Request) -> _Grid | None:
    for first in range(min(len(table), TITLES)):
        grid = _grid_from(table, first, request)
        if grid and grid.rows and all(map(is_number, grid.cells(table, -1))):
            return grid
        if is_number(table.fields(first)[0]) or names_the_ends(table.fields(first)):
            break
    return None


def _values(table: Table, grid: _Grid) -> Array:
    texts: list[str] = []
    for row in grid.rows:
        texts += grid.cells(table, row)
        if len(texts) != (row - grid.rows.start + 1) * len(grid.rows):
            table.fail(row, f"expected {len(grid.rows)} numbers, one for each row of the matrix")
    return table.weights([row for row in grid.rows for _ in grid.rows], texts).reshape(len(grid.rows), -1)


def _check_for_a_damaged_one(table: Table, request: Request) -> None:
    """A header whose labels begin the rows is a matrix's, even with a bad cell or a row of totals."""
    header, rows = table.fields(0), [table.fields(row) for row in range(1, min(len(table), _SAMPLE))]
    labels = {word.casefold() for word in header[1:] if not is_number(word)}
    common = labels & {words[0].casefold() for words in rows if words}
    if (
        len(common) < 2
        or names_the_ends(header)
        or not any(sum(map(is_number, words[1:])) > 1 for words in rows)
    ):
        return
    if grid := _grid_from(table, 0, request):
        _values(table, grid)  # which names the line
    shape = f"it has {len(table) - 1} rows for the {len(labels)} labels of its header"
    table.fail(0, f"this looks like a labelled matrix, but {shape}; if it lists edges, add --format edgelist")


def has_a_grid(table: Table, request: Request) -> bool:
    """Say whether a table whose header could name indices, as `a,b,c,cost` does, is a matrix all the same."""
    grid = _find_grid(table, request)
    if grid is None or grid.index_column is not None or not names_a_weight((grid.header or [""])[-1]):
        return grid is not None
    is_full = all(table.is_numeric(row) and len(table.fields(row)) == len(grid.rows) for row in grid.rows)
    return is_full and not may_be_terms(_values(table, grid))


def is_matrix(table: Table, request: Request) -> bool:
    if not (found := _is_a_whole_one(table, request)):
        _check_for_a_damaged_one(table, request)
    return found


def _is_a_whole_one(table: Table, request: Request) -> bool:
    grid = _find_grid(table, request)
    if grid is None or len(grid.rows) not in (2, 3):
        return grid is not None
    cells = [grid.cells(table, row) for row in grid.rows]
    if any(len(words) != len(cells) or not all(map(is_number, words)) for words in cells):
        return False
    if grid.index_column is not None and not is_numbered_header(grid.labels(table)):
        return True
    usual: Shape = "edges" if grid.index_column is None else "matrix"
    shape = shape_by_evidence(_values(table, grid), request.kind, usual)
    if shape is None:
        raise either_shape()
    if shape == "edges" and grid.header is None:
        note = f"read as a list of edges, but it may be a matrix: {_SAY_WHICH}"
        is_a_triangle = len(cells) == 3 == len({word for words in cells for word in words[:2]})
        request.notes.append(note if is_a_triangle or request.kind == "maxcut" else Doubt(note))
    return shape == "matrix"


def read_matrix(table: Table, request: Request) -> Model:
    grid = _find_grid(table, request)
    if grid is None:
        grid = _Grid(range(table.skip_titles(request), len(table)), None)
        if grid.rows.start and names_the_ends(table.fields(grid.rows.start - 1)):
            found = "read as a matrix, though its header names the ends of edges"
            request.notes.append(Doubt(f"{found}: remove the header, or leave out --format"))
    else:
        for row in range(grid.rows.start - (grid.header is not None)):
            table.skip(row, request)
    values = _values(table, grid)
    if grid.index_column is None:
        request.notes += terms_doubts(values, request)
    if grid.header is None:
        return from_matrix(values, request)
    if order := _matched(grid.labels(table), grid.header):
        values = values[order]
        if set(grid.labels(table)) != set(grid.header):
            request.notes.append("matched the rows' labels to the header's, which differ from them in case")
    model, label = from_matrix(values, request), labels_for(grid.header)
    names = [label[name] for name in grid.header]
    labels, terms = relabelled(model.terms, names, names)
    named = build(model.kind, model.sense, labels, canonical(terms))
    if exact := model.unrounded:
        exact = exact._replace(terms=canonical(relabelled(exact.terms, names, names)[1]))
    notes = tuple(dict.fromkeys((*model.notes, *named.notes, *spelling_doubts(labels))))
    return replace(named, notes=notes, unrounded=exact, is_reordered=tuple(names) != labels)
