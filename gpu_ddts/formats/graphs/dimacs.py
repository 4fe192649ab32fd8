"""DIMACS graphs (`p edge n m`) and qbsolv's QUBOs (`p qubo ...`), which share a style."""

from ..._errors import Doubt, InputError
from ...core.model import Model
from ..common.problem_kind import ignored_vertex_weights, problem_of
from ..common.request import Request
from ..text.lines import is_number
from ..text.table import Table

GRAPH_WORDS = ("edge", "edges", "col", "graph", "mc", "maxcut")


def _is_problem_line(words: list[str]) -> bool:
    """Rather than a matrix's header or row whose first label is `p`."""
    has_counts = (
        words[1].isalpha() and not is_number(words[1]) and words[-2].isdigit() and words[-1].isdigit()
    )
    return has_counts or words[1] in (*GRAPH_WORDS, "qubo")


def find_header(table: Table) -> int | None:
    """The `p` line, which only comments and a title may precede."""
    others = 0
    for row in range(len(table)):
        words = table.fields(row)
        if words[0] == "p" and len(words) > 3 and _is_problem_line(words):
            return row
        others += words[0] != "c"
        if others > 3:
            break
    return None


def _split(table: Table, request: Request) -> tuple[int, list[int]]:
    header = find_header(table)
    if header is None:
        raise InputError("the line that begins with 'p' is missing")
    for row in range(header):
        if table.fields(row)[0] != "c":
            table.skip(row, request)
    return header, [row for row in range(header + 1, len(table)) if table.lines[row].lstrip('"')[0] != "c"]


def _check_count(table: Table, header: int, found: int, announced: int) -> None:
    if found != announced:
        trouble = "the file is truncated" if found < announced else "too many entries"
        line = table.line_numbers[header]
        table.fail(-1, f"{trouble}: line {line} announces {announced}, and {found} follow")


def read_dimacs(table: Table, request: Request) -> Model:
    header, rows = _split(table, request)
    if table.fields(header)[1] not in GRAPH_WORDS:
        table.fail(header, f"expected 'p edge', but found 'p {table.fields(header)[1]}'")
    size, count = table.sizes(header, "n m", table.fields(header)[2:])
    table.check_claim(header, size, count)
    tags = [table.fields(row)[0] for row in rows]
    for row, tag in zip(rows, tags):
        if tag not in ("e", "a", "n"):
            table.fail(row, "expected a line that begins with 'e', 'n' or 'c'")
    if "n" in tags:
        request.notes.append(ignored_vertex_weights(request))
    rows = [row for row, tag in zip(rows, tags) if tag != "n"]
    if len(rows) != 2 * count:  # some files count an edge once and list it both ways
        _check_count(table, header, len(rows), count)
    return problem_of(request.kind or "maxcut", *table.numbered(rows, table.entries(rows, skip=1), size))


def read_qbsolv(table: Table, request: Request) -> Model:
    header, rows = _split(table, request)
    if request.kind not in (None, "qubo"):
        found = f"read it as {request.kind}, though its 'p' line says that it is a QUBO"
        request.notes.append(Doubt(f"{found}: leave out --kind, or the 'p' line"))
    size, nodes, couplers = table.sizes(header, "maxNodes nNodes nCouplers", table.fields(header)[3:])
    table.check_claim(header, size, nodes + couplers)
    _check_count(table, header, len(rows), nodes + couplers)
    labels, terms = table.numbered(rows, table.entries(rows, weighted=True), size, base=0)
    return problem_of(request.kind or "qubo", labels, terms)
