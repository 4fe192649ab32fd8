"""Which format a file is in. Content decides, and the extension only where content leaves a choice."""

import re
from collections.abc import Callable

from .._errors import Doubt, InputError
from ..core.model import Model
from .algebra import lp, mps, opb
from .common.request import Request
from .graphs import counted, dimacs, edgelist, markup, metis
from .matrices import arrays, coo, matrix, mtx, serialised
from .models import dimod_models, qplib
from .polynomials import cnf, pauli_sums, term_rows, term_tables
from .python.pairs import ignored_attributes
from .shapes import format_by_shape
from .text import declarations, foreign
from .text.lookalikes import lookalike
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
    "terms": term_rows.read_term_rows,
    "pauli": pauli_sums.read_pauli_lines,
}
# Each with what shows that a text is in its format. They are tried in this order. A format that is in both
# tables is read as a table of fields if the text does not show this.
_TEXT_READERS: dict[str, tuple[Callable[[str, Request], Model], re.Pattern[str] | None]] = {
    "lp": (lp.read_lp, None),
    "cnf": (cnf.read_cnf, None),
    "wcnf": (cnf.read_wcnf, None),
    "pauli": (pauli_sums.read_pauli_literal, pauli_sums.OPENING),
    "terms": (term_tables.read_terms, term_tables.OPENING),
    "graphml": (markup.read_graphml, markup.GRAPHML),
    "gml": (markup.read_gml, markup.GML),
    "json": (serialised.read_json, serialised.OPENING),
    "mps": (mps.read_mps, mps.SECTIONS),
    "opb": (opb.read_opb, opb.OPENING),
}
_BINARY_READERS = {"npy": arrays.read_npy, "npz": arrays.read_npz, "bqm": dimod_models.read_file}
FORMATS = (*(_TABLE_READERS | _TEXT_READERS), *_BINARY_READERS, "xlsx")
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
_PROMISED_BY_SUFFIX = {".mtx": "mtx", ".qplib": "qplib", ".qs": "biqmac", ".coo": "coo"}
_TEXT_SUFFIXES = {".lp": "lp", ".wcnf": "wcnf", ".cnf": "cnf", ".mps": "mps", ".opb": "opb"}
# Where the readers of one group would differ on a file, they say so themselves.
_READ_ALIKE = [{"cnf", "wcnf"}, {"biqmac", "gset", "mqlib"}, {"coo", "edgelist", "terms"}]
_HEAD = 100_000  # characters that show a format


def known_format(name: str) -> str:
    if _ALIASES.get(name, name) not in FORMATS:
        raise InputError(f"unknown format {name!r}: choose from {', '.join(FORMATS)}")
    return _ALIASES.get(name, name)


def _signed_text_format(text: str) -> str | None:
    """Return the format of a text that is no table of fields, if its content shows that."""
    head = text[:_HEAD]
    if lp.is_lp(text):
        return "lp"
    signed = (name for name, (_, signature) in _TEXT_READERS.items() if signature and signature.search(head))
    return cnf.format_of(head) or next(signed, None)


def _signed_table_format(table: Table, request: Request) -> str | None:
    """Return the format of a table whose banner, header or words show it."""
    head = table.text[:10_000]
    if mtx.BANNER.search(head):
        return "mtx"
    if len(table) and term_rows.holds_terms(table, request) and not matrix.has_a_grid(table, request):
        return "terms"
    if len(table) and pauli_sums.holds_a_sum(table):
        return "pauli"
    if declarations.QOBLIB.search(head) and not declarations.declared_kind(head):
        return "biqmac"
    header = dimacs.find_header(table)
    if header is not None:
        return "qbsolv" if table.fields(header)[1] == "qubo" else "dimacs"
    if declarations.declared_kind(head):
        return "coo"
    return None if qplib.find_type(table) is None else "qplib"


def _unsigned_table_format(table: Table, request: Request) -> str:
    if len(table) == 0:
        raise InputError("it is empty")
    if request.suffix in _PROMISED_BY_SUFFIX:
        return _PROMISED_BY_SUFFIX[request.suffix]
    if request.suffix != ".qubo":
        return format_by_shape(table, request)
    request.kind = request.kind or "qubo"
    format = format_by_shape(table, request)
    if format == "gset" and request.kind == "qubo" and request.sense is None:
        found = "minimised it, with each entry off the diagonal counted twice, but MQLib would maximise it"
        request.notes.append(Doubt(f"{found}: say which with --format biqmac or --format mqlib"))
    return "biqmac" if format == "gset" else format


def _doubt_the_format(format: str, signed: str | None, request: Request) -> None:
    """The user has named a format, and the content shows another."""
    if signed not in (None, format) and not any({format, signed} <= alike for alike in _READ_ALIKE):
        found = f"read it as {format}, though its content shows the format {signed}"
        request.notes.append(Doubt(f"{found}: leave out --format, or remove what shows that"))


def _note_what_was_skipped(table: Table, request: Request) -> None:
    if table.unread:
        request.notes.append(ignored_attributes(table.unread))
    if table.comments:
        count, first = len(table.comments), table.comments[0][0]
        request.notes.append(f"skipped {count} comment line{'s' * (count > 1)}, from line {first}")


def _read_table(text: str, format: str | None, request: Request) -> tuple[str, Model]:
    """Any text splits into fields. If nothing shows its format, a refusal names what it seems to be."""
    table = Table(text)
    signed = None
    try:
        signed = _signed_table_format(table, request)
        chosen = format or signed or _unsigned_table_format(table, request)
        model = _TABLE_READERS[chosen](table, request)
    except InputError:
        if signed is None and (other := lookalike(text)):
            raise other.refusal() from None
        raise
    _doubt_the_format(chosen, signed, request)
    _note_what_was_skipped(table, request)
    return chosen, model


def _read_text(text: str, format: str | None, request: Request) -> tuple[str, Model]:
    signed = _signed_text_format(text)
    if format is None:
        format = "lp" if request.suffix == ".lp" else signed or _TEXT_SUFFIXES.get(request.suffix)
    if format is None:
        foreign.check_text(text[:_HEAD])
    if format in _TEXT_READERS and (format == signed or format not in _TABLE_READERS):
        model = _TEXT_READERS[format][0](text, request)
    else:
        format, model = _read_table(text, format, request)
    _doubt_the_format(format, signed, request)
    return format, model


def _binary_format(data: bytes) -> str | None:
    if data.startswith(ZIP_MAGIC):
        return "xlsx" if b"[Content_Types].xml" in data else "npz"
    return "npy" if data.startswith(arrays.NPY_MAGIC) else "bqm" if data.startswith(b"DIMOD") else None


def read(data: bytes, request: Request) -> tuple[str, Model]:
    """Return the format, and the problem."""
    format = request.format
    foreign.check_bytes(data, "" if format else request.suffix)
    binary = _binary_format(data)
    if binary == "xlsx" or format == "xlsx":
        text = decode(markup.workbook_as_text(data, request).encode(), request.notes)
        inner, model = _read_table(text, format if format in _TABLE_READERS else None, request)
        return "xlsx", declarations.with_declared(model, text, inner, request)
    if binary and format in (None, "matrix", "edgelist", "terms"):
        request.shape = "matrix" if format == "matrix" else "edges" if format else None
        format = binary
    if format in _BINARY_READERS:
        return format, _BINARY_READERS[format](data, request)
    text = decode(data, request.notes)
    if not text or text.isspace():
        raise InputError("it is empty")
    format, model = _read_text(text, format, request)
    return format, declarations.with_declared(model, text, format, request)
