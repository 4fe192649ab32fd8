"""Edge lists with no counts: SNAP, CSV and TSV, with numbered or named vertices."""

import re
from collections import Counter

from .._errors import InputError
from ..core.model import Model
from .meaning import graph_unless_told, problem_of, with_gaps
from .objects import from_triples
from .table import Request, Table, as_terms, is_number

_COLUMN_NAMES = (
    re.compile(r"(source|src|from|tail|start|origin|row)(node)?(id)?|(node|vertex|id|name)[1a]|[ui]"),
    re.compile(
        r"(target|dst|dest|destination|to|head|end|col|column)(node)?(id)?|(node|vertex|id|name)[2b]|[vj]"
    ),
    re.compile(r"(edge)?weights?|w|value|cost|bias|coefficient|q"),
)
_INTEGER = re.compile(r"-?[0-9]{1,30}")
_TITLES = 10  # lines at the top that may be titles
_FEW = 5  # edges; in a list this short, names that occur once are no sign of a header


def _named_columns(words: list[str]) -> list[int] | None:
    """Where the ends and the weight are, if these words are a header that says so."""
    plain = [re.sub(r"[\W_]", "", word.lower()) for word in words]
    places = [[at for at, word in enumerate(plain) if pattern.fullmatch(word)] for pattern in _COLUMN_NAMES]
    if not (places[0] and places[1]):
        return None
    columns = [found[0] for found in places if found]
    return columns if len(columns) == 3 or len(words) == 2 else None


def _is_edge(table: Table, row: int, request: Request) -> bool:
    """Whether a row at the top is the first edge, judged by the rows after it."""
    words, last = table.fields(row), table.fields(len(table) - 1)
    if table.is_numeric(row):
        return True
    if len(words) > 2 and not any(map(is_number, words)) and _named_columns(words):
        return False
    if len(words) != len(last) or (len(words) > 2 and not is_number(words[2]) and is_number(last[2])):
        return is_number(words[0])  # then it is a faulty edge, and is reported as one
    if len(words) > 2 or request.header is False:
        return True
    later = Counter(word for other in range(row + 1, len(table)) for word in table.fields(other))
    if any(word in later and not is_number(word) for word in words):
        return True
    numbered = bool(later) and all(map(is_number, later))
    if _named_columns(words) or (numbered and not any(map(is_number, words))):
        return False
    if numbered or (len(table) > _FEW and later.total() > 1.5 * len(later)):
        table.fail(row, "this may be a header or the first edge: say which with --header or --no-header")
    return True


def _first_edge(table: Table, request: Request) -> tuple[int, list[int] | None]:
    """Its row, and the columns if a header names them."""
    row, columns = 0, None
    while row < min(len(table), _TITLES):
        if not (request.header and row == 0) and _is_edge(table, row, request):
            break
        request.notes.append(f"skipped line {table.line_numbers[row]} as a title or header")
        columns = _named_columns(table.fields(row))
        row += 1
        if columns:
            break
    if row == len(table):
        raise InputError("it has no edges")
    return row, columns


def read_edgelist(table: Table, request: Request) -> Model:
    first, columns = _first_edge(table, request)
    rows, width = range(first, len(table)), len(table.fields(first))
    if width not in (2, 3) and columns is None:
        table.fail(first, f"expected two vertices and perhaps a weight, but found {width} fields")
    columns = columns or list(range(width))
    quick = table.quickly(rows, width) if columns == list(range(width)) else None
    if quick is not None and quick[:, :2].min() >= 0:
        labels, terms = with_gaps(as_terms(quick) or table.entries(rows))  # which then names the line
        return problem_of(graph_unless_told(terms, request), labels, terms)

    cells = []
    for row in rows:
        words = table.fields(row)
        fits = len(words) == width or (len(words) > max(columns) and width > len(columns))
        if not fits or len(words) <= max(columns) or not all(words[at] for at in columns):
            table.fail(row, f"expected {max(width, len(columns))} fields that are not empty")
        cells.append([words[at] for at in columns])
    weights = table.weights(rows, [(*cell, "1")[2] for cell in cells]).tolist()
    numbered = all(_INTEGER.fullmatch(name) for cell in cells for name in cell[:2])
    label = int if numbered else str
    names, terms = from_triples([(label(c[0]), label(c[1]), weight) for c, weight in zip(cells, weights)])
    if not numbered and any(is_number(str(name)) for name in names):
        odd = next(row for row, cell in zip(rows, cells) if not all(map(_INTEGER.fullmatch, cell[:2])))
        request.notes.append(f"vertices are read as names, because of line {table.line_numbers[odd]}")
    if len({str(name).casefold() for name in names}) < len(names):
        request.notes.append("some names differ only in case, and are taken as different vertices")
    return problem_of(graph_unless_told(terms, request), names, terms)
