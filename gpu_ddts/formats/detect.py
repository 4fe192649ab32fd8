"""Which format a file is in. Content decides, and the extension only where content leaves a choice."""

from collections.abc import Callable

from .._errors import InputError
from ..core.model import Model
from . import arrays, coo, counted, dimacs, edgelist, lp, metis, mtx, qplib
from .source import decode
from .table import Request, Table, is_number

_TEXT_READERS: dict[str, Callable[[Table, Request], Model]] = {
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
    "lp": lp.read_lp,
    "matrix": arrays.read_matrix,
}
_BINARY_READERS = {"npy": arrays.read_npy, "npz": arrays.read_npz}
FORMATS = (*_TEXT_READERS, *_BINARY_READERS)
_ALIASES = {"rudy": "gset", "sparse": "biqmac", "snap": "edgelist", "csv": "edgelist", "tsv": "edgelist"}

_PROMISED_BY_SUFFIX = {".mtx": "mtx", ".qplib": "qplib", ".lp": "lp", ".coo": "coo", ".qubo": "qbsolv"}
_METIS_SUFFIXES = (".graph", ".mgraph", ".metis")
_TINY = 10  # edges; in a longer list, a first line that fits as `n m` is no coincidence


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
        table.fail(
            first, "this may be a header or the first edge: say which with --format gset or --format edgelist"
        )
    return False


def _by_shape(table: Table, request: Request) -> str:
    first = next((row for row in range(min(len(table), 10)) if is_number(table.fields(row)[0])), None)
    if first is None or not table.is_numeric(first):
        return "edgelist"
    widths, following = (
        [len(table.fields(row)) for row in range(first, min(first + 50, len(table)))],
        len(table) - first - 1,
    )
    if widths[:2] == [1, 2]:
        return "orlib"
    if request.suffix == ".sparse":
        return "biqmac"
    if widths[0] == following + 1 > 3 and len(set(widths)) == 1:
        return "matrix"
    sizes = [table.number(first, word) for word in table.fields(first)[:2]]
    if (
        len(sizes) == 2
        and following <= sizes[0]
        and (len(set(widths)) > 1 or following == sizes[0])
        and _is_metis(table)
    ):
        return "metis"
    if request.suffix in _METIS_SUFFIXES and len(set(widths[1:])) > 1:
        return "metis"
    if widths[0] != 2:
        return "edgelist"
    if following == 0:
        return (
            "gset"
            if sizes[1] == 0 or request.suffix in counted.GRAPH_SUFFIXES
            else _lone_line(table, first, request)
        )
    return "gset" if widths[1] > 2 or _has_count_line(table, first, request) else "edgelist"


def _lone_line(table: Table, row: int, request: Request) -> str:
    if request.header is None:
        size, count = table.sizes(row, "n m")
        table.check_claim(row, size, count)
        table.fail(
            row, "this may be the header of a truncated file, or an edge: if so, add --format edgelist"
        )
    return "gset" if request.header else "edgelist"


def _detect(table: Table, request: Request) -> str:
    head = table.text[:10_000]
    for name, signature in (("mtx", mtx.BANNER), ("coo", coo.VARTYPE)):
        if signature.search(head):
            return name
    if len(table) == 0:
        raise InputError("it is empty")
    if lp.SENSE.match(table.text) and (request.suffix == ".lp" or "\nend" in table.text[-200:].lower()):
        return "lp"
    header = dimacs.find_header(table)
    if header is not None:
        return "qbsolv" if table.fields(header)[1] == "qubo" else "dimacs"
    if qplib.find_type(table) is not None:
        return "qplib"
    return _PROMISED_BY_SUFFIX.get(request.suffix) or _by_shape(table, request)


def known_format(name: str) -> str:
    if _ALIASES.get(name, name) not in FORMATS:
        raise InputError(f"unknown format {name!r}: choose from {', '.join(FORMATS)}")
    return _ALIASES.get(name, name)


def read(data: bytes, format: str | None, request: Request) -> tuple[str, Model]:
    """The format, and the problem."""
    if format is None and data.startswith((arrays.NPY_MAGIC, arrays.NPZ_MAGIC)):
        format = "npy" if data.startswith(arrays.NPY_MAGIC) else "npz"
    if format in _BINARY_READERS:
        return format, _BINARY_READERS[format](data, request)
    table = Table(decode(data, request.notes))
    if format in ("gset", "edgelist"):
        request.kind = request.kind or "maxcut"
    format = format or _detect(table, request)
    return format, _TEXT_READERS[format](table, request)
