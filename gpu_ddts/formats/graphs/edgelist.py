"""Edge lists with no counts: SNAP, CSV and TSV, with numbered or named vertices."""

import ast
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..._errors import InputError
from ...core.model import Model
from ..common.columns import edge_columns, names_a_column, names_the_ends
from ..common.labels import from_triples
from ..common.problem_kind import graph_unless_told, problem_of, with_gaps
from ..common.request import Request
from ..text.lines import is_number, loosely_split
from ..text.table import Table, as_terms

_INTEGER = re.compile(r"-?[0-9]{1,30}")
_WHOLE = re.compile(r"-?[0-9]{1,15}\.0+")
_SAY_WHICH = "say which with --header or --no-header"
_TITLES = 10  # lines at the top that may be titles
_FEW = 5  # edges; in a list this short, names that occur once are no sign of a header
_SAMPLE = 1000  # rows that show what a column holds


def is_numbered_header(words: list[str]) -> bool:
    """What pandas writes above columns that have no names."""
    return bool(words) and words == [str(number) for number in range(len(words))]


def _is_edge(table: Table, row: int, request: Request) -> bool:
    """Whether a row at the top is the first edge, judged by the rows after it."""
    words, last = table.fields(row), table.fields(len(table) - 1)
    if row + 1 < len(table) and is_numbered_header(words[not words[0] :]) and len(words) - (not words[0]) > 1:
        if not words[0] or (len(words) < len(last) and table.is_indented(row)):
            return False
        if table.separator == "," and request.header is None:
            _doubt_first_edge(table, row, request)
    if table.is_numeric(row):
        return True
    has_no_numbers = not any(map(is_number, words))
    could_be_names = len(words) > 2 and has_no_numbers
    if could_be_names and (names_the_ends(words) or (names_a_column(words) and len(table) > 1)):
        return False
    if len(words) != len(last) or any(is_number(b) and not is_number(a) for a, b in zip(words[2:], last[2:])):
        return is_number(words[0])  # then it is a faulty edge, and is reported as one
    if len(words) > 2 or request.header is False:
        return True
    later = Counter(word for other in range(row + 1, len(table)) for word in table.fields(other))
    if any(word in later and not is_number(word) for word in words):
        return True
    numbered = bool(later) and all(map(is_number, later))
    if names_the_ends(words) or (numbered and has_no_numbers):
        return False
    is_over_numbers = has_no_numbers and names_a_column(words) and any(map(is_number, last))
    if numbered or is_over_numbers or (len(table) > _FEW and later.total() > 1.5 * len(later)):
        table.fail(row, f"this may be a header or the first edge: {_SAY_WHICH}")
    return True


def _doubt_first_edge(table: Table, row: int, request: Request) -> None:
    """`0,1,2` is an edge, and is also how pandas numbers three columns."""
    words = table.fields(row)
    later = [table.fields(other) for other in range(row + 1, min(len(table), _SAMPLE))]
    if any(own[:2] == ["0", "1"] or not is_number(own[0]) for own in later) or len(words) == 3:
        table.fail(row, f"this may be pandas' column numbers or an edge: {_SAY_WHICH}")
    line = table.line_numbers[row]
    request.notes.append(f"read line {line} as an edge; if it numbers the columns, add --header")


def _first_edge(table: Table, request: Request) -> tuple[int, list[str] | None]:
    """Its row, and the header if there is one."""
    row, header = 0, None
    while row < min(len(table), _TITLES):
        if not (request.header and row == 0) and _is_edge(table, row, request):
            break
        request.notes.append(f"skipped line {table.line_numbers[row]} as a title or header")
        header, row = table.fields(row), row + 1
        if names_the_ends(header):
            break
    if row == len(table):
        raise InputError("it has no edges")
    width = max(len(table.fields(other)) for other in range(row, min(len(table), row + _SAMPLE)))
    if header is None or not (names_the_ends(header) or width - 1 <= len(header) <= width):
        above = [text for number, text in table.comments if number < table.line_numbers[row]]
        header = loosely_split(above[-1].lstrip("#%!/ "), table.separator) if above else []
        return row, header if len(header) == width and names_the_ends(header) else None
    if len(header) == width - 1 and (table.is_indented(row - 1) or '"' in table.lines[row - 1]):
        return row, ["", *header]  # pandas leaves the index's cell blank, and R leaves it out
    ends_in_blanks = table.separator and table.lines[row - 1].endswith(table.separator)
    if len(header) < width and names_the_ends(header) and ends_in_blanks:
        return row, header + [""] * (width - len(header))
    if len(header) < width and names_the_ends(header):
        table.fail(row - 1, f"the header names {len(header)} of {width} columns: give each a name")
    return row, header if len(header) >= width else None


def _columns(table: Table, rows: range, header: list[str] | None, request: Request) -> list[int]:
    sample = [table.fields(row) for row in rows[:_SAMPLE]]

    def holds(at: int) -> str:
        cells = [words[at] for words in sample if words[at:] and words[at]]
        if not cells and not any(table.fields(row)[at : at + 1] not in ([], [""]) for row in rows[_SAMPLE:]):
            return "nothing"
        return "numbers" if 2 * sum(map(is_number, cells)) >= len(cells) else "text"

    if header is not None:
        names = [f"column {name}" if name.isdigit() else name for name in header]
        return edge_columns(names, holds, request.notes)
    filled = [at for at in range(len(sample[0])) if holds(at) != "nothing"]
    if len(filled) == 4 and [words[0] for words in sample] == list(map(str, range(len(sample)))):
        request.notes.append("ignored the first column, which numbers the rows")
        filled = filled[1:]
    if len(filled) not in (2, 3):
        remedy = ": add a header that names the columns source, target and weight" * (len(filled) > 3)
        found = f"found {len(filled)} fields{remedy}"
        table.fail(rows[0], f"expected two vertices and perhaps a weight, but {found}")
    return filled


def _tuple(name: str) -> Any:
    try:
        value = ast.literal_eval(name) if name.startswith("(") and len(name) < 200 else name
        hash(value)
    except (ValueError, SyntaxError, TypeError):
        return name
    return value if isinstance(value, tuple) else name


def labels_for(names: Iterable[str]) -> dict[str, Any]:
    """Integers if all are, and otherwise text or the tuples that it spells."""
    distinct = set(names)
    if all(_INTEGER.fullmatch(name) or _WHOLE.fullmatch(name) for name in distinct):
        return {name: int(name.partition(".")[0]) for name in distinct}
    return {name: _tuple(name) for name in distinct}


def read_edgelist(table: Table, request: Request) -> Model:
    first, header = _first_edge(table, request)
    rows = range(first, len(table))
    columns, width = _columns(table, rows, header, request), len(header or table.fields(first))
    quick = table.quickly(rows, width)
    if quick is not None and (terms := as_terms(quick[:, columns])) is not None:
        labels, terms = with_gaps(terms)
        return problem_of(graph_unless_told(terms, request), labels, terms)
    if quick is not None and len(columns) == width and quick[:, :2].min() >= 0:
        table.entries(rows)  # which names the line with a fractional index

    cells = []
    for row in rows:
        words = table.fields(row)
        if not max(columns) < len(words) <= width or not all(words[at] for at in columns):
            table.fail(row, f"expected {width} fields that are not empty")
        cells.append([words[at] for at in columns])
    weights = table.weights(rows, [(*cell, "1")[2] for cell in cells]).tolist()
    label = labels_for(name for cell in cells for name in cell[:2])
    names, terms = from_triples([(label[c[0]], label[c[1]], weight) for c, weight in zip(cells, weights)])
    if any(isinstance(name, str) and is_number(name) for name in names):
        odd = next(row for row, cell in zip(rows, cells) if not all(map(_INTEGER.fullmatch, cell[:2])))
        request.notes.append(f"vertices are read as names, because of line {table.line_numbers[odd]}")
    if len({str(name).casefold() for name in names}) < len(names):
        request.notes.append("some names differ only in case, and are taken as different vertices")
    return problem_of(graph_unless_told(terms, request), names, terms)
