"""MatrixMarket, in coordinate or array form."""

import re

import numpy as np

from ..._errors import InputError
from ..._terms import Terms
from ...core.model import Model
from ..common.problem_kind import both_triangles, graph_unless_told, problem_of
from ..common.request import Request
from ..text.table import Table

BANNER = re.compile(r"^[^\w\n]*+(?<=%)MatrixMarket\W++matrix\W++(\w++)\W++(\w++)\W++([\w-]+)", re.I | re.M)


def _array(table: Table, header: int, size: int, symmetric: bool) -> Terms:
    rows = table.body(header, size * (size + 1) // 2 if symmetric else size * size)
    columns, lines = np.triu_indices(size) if symmetric else np.indices((size, size)).reshape(2, -1)
    terms = Terms(lines + 1, columns + 1, table.weights(rows, [table.lines[row] for row in rows]))
    return terms.select(terms.weights != 0)


def read_mtx(table: Table, request: Request) -> Model:
    banner = BANNER.search(table.text)
    if banner is None:
        raise InputError("the line '%%MatrixMarket matrix ...' is missing")
    layout, values, symmetry = (word.lower() for word in banner.groups())
    if values == "complex" or symmetry not in ("general", "symmetric"):
        raise InputError(f"a {values} {symmetry} matrix is neither a graph nor a QUBO")
    header, sparse, symmetric = table.skip_titles(request), layout != "array", symmetry == "symmetric"
    size, columns, *count = table.sizes(header, "rows columns entries" if sparse else "rows columns")
    if size != columns:
        table.fail(header, f"the matrix must be square, not {size} by {columns}")
    table.check_claim(header, size, *count)
    if sparse:
        rows = table.body(header, count[0])
        terms = table.entries(rows, weighted=values != "pattern")
    else:
        terms = _array(table, header, size, symmetric)
        rows = range(header + 1, header + 1 + len(terms.weights))
    labels, terms = table.numbered(rows, terms, size)
    kind = graph_unless_told(terms, request)
    is_triangle = symmetric and kind != "maxcut"
    return problem_of(kind, labels, both_triangles(terms, request) if is_triangle else terms)
