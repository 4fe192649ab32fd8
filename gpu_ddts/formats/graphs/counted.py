"""Gset (rudy), Biq Mac, MQLib and OR-Library files: a line `n m`, then m lines `i j w`."""

from dataclasses import replace

from ..._errors import InputError
from ..._terms import Terms
from ...core.model import Model, build
from ..common.problem_kind import both_triangles, graph_unless_told, problem_of
from ..common.request import Request
from ..text.table import Table

GRAPH_SUFFIXES = (".mc", ".rudy", ".rud", ".gset")


def _section(table: Table, header: int, last: bool = True) -> tuple[range, Terms]:
    size, count = table.sizes(header, "n m")
    table.check_claim(header, size, count)
    rows = table.body(header, count, last)
    return table.numbered(rows, table.entries(rows), size)


def read_gset(table: Table, request: Request) -> Model:
    labels, terms = _section(table, table.skip_titles(request))
    kind = graph_unless_told(terms, request, is_named_as_one=request.suffix in GRAPH_SUFFIXES)
    return problem_of(kind, labels, both_triangles(terms, request) if kind == "qubo" else terms)


def read_biqmac(table: Table, request: Request) -> Model:
    request.kind = request.kind or "qubo"
    return read_gset(table, request)


def read_mqlib(table: Table, request: Request) -> Model:
    """MQLib writes its QUBOs as Biq Mac does, but maximises them."""
    return replace(read_biqmac(table, request), sense="max")


def read_orlib(table: Table, request: Request) -> Model:
    header = table.skip_titles(request)
    (count,) = table.sizes(header, "problems")
    wanted = request.problem or 1
    if wanted > count or (request.problem is None and count > 1):
        raise InputError(f"it holds {count} problems: choose one of them with --problem K, from 1")
    header += 1
    for _ in range(wanted - 1):
        header = table.body(header, table.sizes(header, "n m")[1], last=False).stop
    labels, terms = _section(table, header, last=wanted == count)
    return build("qubo", "max", labels, both_triangles(terms, request))
