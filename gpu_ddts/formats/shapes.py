"""Which format a table is in, if no banner or header line says so. The widths of its rows then decide."""

from .._errors import InputError
from .common.columns import names_the_ends
from .common.request import Request
from .graphs import counted, metis
from .matrices import matrix
from .polynomials import cnf
from .text.lines import is_number
from .text.names import is_numbered_header
from .text.table import Table

_METIS_SUFFIXES = (".graph", ".mgraph", ".metis")
_TINY = 10  # edges; in a longer list, a first line that fits as `n m` is no coincidence


def _is_metis(table: Table) -> bool:
    try:
        metis.read_metis(table, Request())
    except InputError:
        return False
    return True


def _has_count_line(table: Table, first: int, request: Request) -> bool:
    """Say whether the first of rows that all have two fields is `n m`."""
    if request.header is not None:
        return request.header and first == 0
    if request.suffix in counted.GRAPH_SUFFIXES:
        return True
    rows = range(first + 1, len(table))
    try:
        (size, count), terms = table.sizes(first, "n m"), table.entries(rows)
    except InputError:
        return False
    covers = max(terms.tails.max(), terms.heads.max()) <= size
    if covers and count == len(rows) and (count > size or count > _TINY):
        request.notes.append(f"read line {table.line_numbers[first]} as the numbers of vertices and edges")
        return True
    if (covers and (count >= len(rows) or count > size)) or count == len(rows) > max(size, _TINY):
        remedy = "say which with --format gset or --format edgelist"
        table.fail(first, f"this may be a header or the first edge: {remedy}")
    return False


def _numbers_columns(table: Table, row: int) -> bool:
    words = table.fields(row)
    return len(words) > 1 and is_numbered_header(words) and len(table) > row + 1  # `0 1` is no `n m`


def format_by_shape(table: Table, request: Request) -> str:
    if table.separator is None:
        cnf.check_for_clauses([table.fields(row) for row in range(min(len(table), 50))])
    if request.suffix not in (*counted.GRAPH_SUFFIXES, *_METIS_SUFFIXES) and matrix.is_matrix(table, request):
        return "matrix"
    first = next((row for row in range(min(len(table), 10)) if is_number(table.fields(row)[0])), None)
    has_header = first and names_the_ends(table.fields(first - 1))
    is_below_header = first and has_header and len(table.fields(first)) == len(table.fields(-1))
    if first is None or not table.is_numeric(first) or is_below_header or _numbers_columns(table, first):
        return "edgelist"
    widths = [len(table.fields(row)) for row in range(first, min(first + 50, len(table)))]
    following = len(table) - first - 1
    if widths[:2] == [1, 2]:
        return "orlib"
    if request.suffix == ".sparse":
        return "biqmac"
    sizes = [table.number(first, word) for word in table.fields(first)[:2]]
    has_a_line_each = len(sizes) == 2 and following <= sizes[0]
    if has_a_line_each and (len(set(widths)) > 1 or following == sizes[0]) and _is_metis(table):
        return "metis"
    if request.suffix in _METIS_SUFFIXES and len(set(widths[1:])) > 1:
        return "metis"
    if widths[0] != 2:
        return "edgelist"
    if following == 0:
        is_header = sizes[1] == 0 or request.suffix in counted.GRAPH_SUFFIXES
        return "gset" if is_header else _lone_line(table, first, request)
    return "gset" if widths[1] > 2 or _has_count_line(table, first, request) else "edgelist"


def _lone_line(table: Table, row: int, request: Request) -> str:
    if request.header is None:
        size, count = table.sizes(row, "n m")
        table.check_claim(row, size, count)
        remedy = "if so, add --format edgelist"
        table.fail(row, f"this may be the header of a truncated file, or an edge: {remedy}")
    return "gset" if request.header else "edgelist"
