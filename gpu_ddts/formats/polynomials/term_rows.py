"""Tables with a term of any degree in each row: its indices, and its weight."""

import re
from functools import cache, partial
from itertools import chain
from typing import Any

from ..._errors import Doubt, InputError
from ...core.model import Model
from ..common.columns import index_columns, names_a_weight, names_the_ends, spelled_out, term_columns
from ..common.doubts import filling_doubts, is_no_index, last_column_doubts, sharing_doubts, shown
from ..common.problem_kind import kind_of_terms
from ..common.request import Request
from ..python.polynomials import of_terms
from ..text.declarations import declared_kind
from ..text.lines import is_number
from ..text.names import is_a_formula, is_a_scrap, is_a_total, is_numbered_header, labels_for, stray_name
from ..text.table import SAMPLE, TITLES, Table
from .term_tables import graph_of

_MISSING = {"", "nan", "na", "<na>", "none", "null"}
_IN_ONE_CELL = re.compile(r"\([^()]*+\):?|\[[^\[\]]*+\]:?|[0-9]++(?:[ ,*]++[0-9]++)++")
_CONSTANT = re.compile(r"offset|const(ant)?", re.I)
_ADD_A_HEADER = "if it is read as you mean it, add a header such as i, j, k and weight"
_MEMBER = re.compile(r"""[^\s,()\[\]*:'"]++""")


def _width(table: Table, first: int) -> int:
    return max(len(table.fields(row)) for row in range(first, len(table))[:SAMPLE])


def _has_indices(words: list[str]) -> bool:
    """`x0 x1 x2 -1` is a term. Only pandas names a column with a number, 0, after the levels of an index."""
    names = words[:-1] if words[-1:] == ["0"] and "level_0" in words else words
    return not any(map(is_number, names)) and bool(index_columns(words))


def _header_of_indices(table: Table) -> tuple[int, list[str]] | None:
    """Return the first term's row, and a header that names three indices or more, if there is one."""
    for row in range(min(len(table) - 1, TITLES)):
        words = table.fields(row)
        if _has_indices(words):
            return row + 1, words
        if is_number(words[-1]):
            break
    else:
        row = 0
    header = table.header_in_a_comment(row)
    return (row, header) if _has_indices(header) and len(header) == _width(table, row) else None


def holds_terms(table: Table, request: Request) -> bool:
    """Say whether the header names three indices, or each row is a tuple of them and a real weight."""
    if _header_of_indices(table):
        return request.kind != "maxcut"
    rows = [table.fields(row) for row in range(len(table))[len(table) > 1 :][:SAMPLE]]
    rows = [[word for word in words if word != ":"] for words in rows]
    if not all(len(words) == 2 and words[0].startswith("(") and is_number(words[1]) for words in rows):
        return False
    return request.kind in ("qubo", "ising") or any(is_no_index(weight) for _, weight in rows)


def _first_term(table: Table, request: Request) -> tuple[int, list[str] | None]:
    """Return its row, and the header if there is one."""
    found = _header_of_indices(table)
    row, header = found or (0, None)
    while not found and row < min(len(table) - 1, TITLES):
        words = table.fields(row)
        is_numbered = is_numbered_header(words[not words[0] :]) or words == ["", "0"]
        is_header = (request.header and row == 0) or (is_numbered and not words[0])
        if is_number(words[-1]) and not is_header:
            if is_numbered and request.header is None and table.separator:
                note = f"read line {table.line_numbers[row]} as a term, but it may number the columns"
                request.notes.append(Doubt(f"{note}: say which with --header or --no-header"))
            break
        if is_number(words[0]) and not is_header:  # a faulty term, which is reported as one
            break
        header = words if names_the_ends(words) or any(map(names_a_weight, words)) or not words[0] else None
        row += 1
    for title in range(row):
        words = table.fields(title)
        table.skip(title, request, is_a_header=words == header or is_numbered_header(words))
    if header is not None and row and len(header) < _width(table, row) and table.is_indented(row - 1):
        header = ["", *header]  # pandas leaves the index's cell blank
    return row, None if header == ["", "0"] else header


def _is_a_count_line(table: Table, row: int) -> bool:
    """`n m`, or MatrixMarket's `n n m`, above m longer rows counts the variables and the terms."""
    *sizes, count = table.fields(row)
    is_a_size = len(sizes) in (1, 2) and len(set(sizes)) == 1 and sizes[0].isdigit()
    return is_a_size and count == str(len(table) - row - 1) and _width(table, row) > 2


def _chosen(table: Table, row: int, columns: list[int], width: int) -> list[str]:
    """Return a row's indices and then its weight. Between blanks, a shorter term has no empty cells."""
    words = table.fields(row)
    if len(words) == width:
        return [words[at] for at in columns]
    *indices, weight = columns
    are_together = indices == list(range(indices[0], indices[0] + len(indices)))
    if table.separator is None and len(words) < width:
        if are_together and columns[-2:] == [width - 2, width - 1] and len(words) > indices[0]:
            return words[indices[0] :]
        if not are_together or indices[-1] < width - 1:
            table.fail(row, f"expected the {width} fields that the header names")
    if not weight < len(words) <= width:
        table.fail(row, f"expected the {width} fields that the header names, with a weight")
    return [words[at] for at in columns if at < len(words)]


def _members(cells: list[str]) -> list[str]:
    """A column with empty cells has its indices as doubles, perhaps with a decimal comma."""
    if cells[1:] in ([], [":"]) and cells and _IN_ONE_CELL.fullmatch(cells[0]):
        return _MEMBER.findall(cells[0])
    return [cell.removesuffix(",0") for cell in cells if cell.lower() not in _MISSING]


def _check_names(table: Table, rows: range, keys: list[list[str]], names: set[str]) -> None:
    """Without a header, a weight that comes first would pass for a variable."""
    odd = {name for name in names if is_no_index(name) or is_a_scrap(name) or is_a_formula(name)}
    for row, key in zip(rows, keys) if odd else ():
        for name in odd.intersection(key):
            form = "a term is its variables and then its weight, and a shorter one leaves cells out or empty"
            table.fail(row, f"{shown(name)} is no index or name of a variable: {form}")


def _other_tables_doubts(keys: list[list[str]], names: set[str]) -> list[Doubt]:
    """Any table that ends in a number passes for terms. Without a header, look for signs of another."""
    stray = stray_name(names) or next((name for name in names if _CONSTANT.fullmatch(name)), None)
    repeating = next((key for key in keys if len(key) > 2 and len(set(key)) < len(key)), None)
    if max(map(len, keys)) < 2:
        found = "no line has two variables, so each may name a whole term"
    elif {key[0].lower() for key in keys if key} == {"h", "j"}:
        found = "the h or J that begins each line is taken for a variable"
    elif stray is not None:
        found = f"{shown(stray)} is taken for a variable, though it is unlike the others"
    elif repeating is not None:
        found = f"the term {shown(' '.join(repeating))} repeats a variable, so this may be a matrix"
    else:
        return []
    return [Doubt(f"{found}: {_ADD_A_HEADER}")]


def read_term_rows(table: Table, request: Request) -> Model:
    if not len(table):
        raise InputError("it is empty")
    first, header = _first_term(table, request)
    if header is None and request.header is None and _is_a_count_line(table, first):
        note = f"read line {table.line_numbers[first]} as the numbers of variables and terms"
        request.notes.append(Doubt(f"{note}: remove it if it is that, and otherwise add --no-header"))
        first += 1
    rows = range(first, len(table))
    cells: Any = map(table.fields, rows)
    if header is not None:
        columns = term_columns(spelled_out(header), cache(partial(table.holds, rows)), request.notes)
        cells = (_chosen(table, row, columns, len(header)) for row in rows)
    members, texts = [], []
    for words in cells:
        members.append(_members(words[:-1]))
        texts.append(words[-1])
    weights = table.weights(rows, texts).tolist()
    distinct = set(chain.from_iterable(members))
    _check_names(table, rows, members, distinct)
    for name in filter(is_a_total, members[-1]):
        if sum(name in names for names in members) == 1:
            found = f"{shown(name)} in the last line is taken for a variable"
            request.notes.append(Doubt(f"{found}: remove that line, or else rename the variable"))
    label = labels_for(distinct)
    keys = [tuple(map(label.__getitem__, names)) for names in members]
    are_pairs = all(len(key) == 2 for key in keys)
    kind = kind_of_terms(request, declared_kind(table.text), may_be_a_graph=are_pairs)
    if kind == "maxcut":
        return graph_of(keys, weights)
    model = of_terms(kind, "min", keys, weights)
    request.notes += filling_doubts(kind, keys, model.labels)
    if header is None:
        request.notes += sharing_doubts(model, _ADD_A_HEADER) or _other_tables_doubts(members, distinct)
        request.notes += last_column_doubts(keys, weights, model.labels, _ADD_A_HEADER)
    return model
