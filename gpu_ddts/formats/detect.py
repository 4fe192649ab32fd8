"""Which format a file is in. Content decides, and the extension only where content leaves a choice."""

import re
from collections.abc import Callable

from .._errors import InputError
from ..core.model import Model
from .algebra import lp, mps, opb
from .common.columns import names_the_ends
from .common.request import Request
from .graphs import counted, dimacs, edgelist, markup, metis
from .matrices import arrays, coo, matrix, mtx, serialised
from .models import dimod_models, qplib
from .polynomials import cnf, term_tables
from .text import offsets, unsupported
from .text.lines import is_number
from .text.source import ZIP_MAGIC, decode
from .text.table import Table

_TABLE_READERS: dict[str, Callable[[Table, Request], Model]] = {
    "gset": counted.read_gset,
    "edgelist": edgelist.read_edgelist,
    "mtx": mtx.read_mtx,
    "dimacs": dimacs.read_dimacs,
    "metis": metis.read_metis,
    "qbsolv": dimacs.read_qbsolv,
    "orlib": counted.read_orlib,
    "biqmac": counted.read_biqmac,
    "qplib": qplib.read_qplib,
    "coo": coo.read_coo,
    "mqlib": counted.read_mqlib,
    "matrix": matrix.read_matrix,
}
# Each with what shows that a text is in its format. They are tried in this order.
_TEXT_READERS: dict[str, tuple[Callable[[str, Request], Model], re.Pattern[str] | None]] = {
    "lp": (lp.read_lp, None),
    "cnf": (cnf.read_cnf, None),
    "wcnf": (cnf.read_wcnf, None),
    "terms": (term_tables.read_terms, term_tables.OPENING),
    "graphml": (markup.read_graphml, markup.GRAPHML),
    "gml": (markup.read_gml, markup.GML),
    "json": (serialised.read_json, serialised.OPENING),
    "mps": (mps.read_mps, mps.SECTIONS),
    "opb": (opb.read_opb, opb.OPENING),
}
_BINARY_READERS = {"npy": arrays.read_npy, "npz": arrays.read_npz, "bqm": dimod_models.read_file}
FORMATS = (*_TABLE_READERS, *_TEXT_READERS, *_BINARY_READERS, "xlsx")
_ALIASES = {
    "qs": "biqmac",
    "bqpjson": "json",
    "cqm": "bqm",
    "rudy": "gset",
    "sparse": "biqmac",
    "snap": "edgelist",
    "csv": "edgelist",
    "tsv": "edgelist",
}
_PROMISED_BY_SUFFIX = {".mtx": "mtx", ".qplib": "qplib", ".qs": "biqmac", ".coo": "coo", ".qubo": "qbsolv"}
_METIS_SUFFIXES = (".graph", ".mgraph", ".metis")
_TINY = 10  # edges; in a longer list, a first line that fits as `n m` is no coincidence


def known_format(name: str) -> str:
    if _ALIASES.get(name, name) not in FORMATS:
        raise InputError(f"unknown format {name!r}: choose from {', '.join(FORMATS)}")
    return _ALIASES.get(name, name)


def _is_metis(table: Table) -> bool:
    try:
        metis.read_metis(table, Request())
    except InputError:
        return False
    return True


def _has_count_line(table: Table, first: int, request: Request) -> bool:
    """Whether the first of rows that all have two fields is `n m`."""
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
    return len(words) > 1 and edgelist.is_numbered_header(words) and len(table) > row + 1  # `0 1` is no `n m`


def _by_shape(table: Table, request: Request) -> str:
    if table.separator is None:
        unsupported.check_clauses([table.fields(row) for row in range(min(len(table), 50))])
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


def _detect(table: Table, request: Request) -> str:
    head = table.text[:10_000]
    for name, signature in (("mtx", mtx.BANNER), ("coo", coo.VARTYPE)):
        if signature.search(head):
            return name
    if len(table) == 0:
        raise InputError("it is empty")
    if offsets.QOBLIB.search(head):
        return "biqmac"
    header = dimacs.find_header(table)
    if header is not None:
        return "qbsolv" if table.fields(header)[1] == "qubo" else "dimacs"
    if qplib.find_type(table) is not None:
        return "qplib"
    return _PROMISED_BY_SUFFIX.get(request.suffix) or _by_shape(table, request)


def _binary_format(data: bytes) -> str | None:
    if data.startswith(ZIP_MAGIC):
        return "xlsx" if b"[Content_Types].xml" in data else "npz"
    return "npy" if data.startswith(arrays.NPY_MAGIC) else "bqm" if data.startswith(b"DIMOD") else None


def _text_format(text: str, request: Request) -> str | None:
    head = text[:100_000]
    if request.suffix == ".lp" or lp.is_lp(text):
        return "lp"
    if clauses := cnf.format_of(head, request.suffix):
        return clauses
    for name, (_, signature) in _TEXT_READERS.items():
        has_its_suffix = name in ("mps", "opb") and request.suffix == f".{name}"
        if has_its_suffix or (signature and signature.search(head)):
            return name
    unsupported.check_text(head)
    return None


def _read_table(table: Table, format: str | None, request: Request) -> tuple[str, Model]:
    if format == "gset":
        request.kind = request.kind or "maxcut"
    format = format or _detect(table, request)
    model = _TABLE_READERS[format](table, request)
    if table.unread:
        names = ", ".join(map(repr, table.unread))
        request.notes.append(f"edges with no 'weight' count 1; ignored their {names}")
    if table.comments:
        count, first = len(table.comments), table.comments[0][0]
        request.notes.append(f"skipped {count} comment line{'s' * (count > 1)}, from line {first}")
    return format, offsets.with_declared(model, table, request)


def read(data: bytes, format: str | None, request: Request) -> tuple[str, Model]:
    """The format, and the problem."""
    unsupported.check_bytes(data, "" if format else request.suffix)
    binary = _binary_format(data)
    if format == "edgelist":
        request.kind = request.kind or "maxcut"
    if binary == "xlsx" or format == "xlsx":
        table = Table(decode(markup.workbook_as_text(data, request).encode(), request.notes))
        return "xlsx", _read_table(table, format if format in _TABLE_READERS else None, request)[1]
    if binary and format in (None, "matrix", "edgelist"):
        request.shape, format = format and ("matrix" if format == "matrix" else "edges"), binary  # type: ignore[assignment]
    if format in _BINARY_READERS:
        return format, _BINARY_READERS[format](data, request)
    text = decode(data, request.notes)
    if not text or text.isspace():
        raise InputError("it is empty")
    format = format or _text_format(text, request)
    if format in _TEXT_READERS:
        return format, _TEXT_READERS[format][0](text, request)
    return _read_table(Table(text), format, request)
