"""QPLIB problems with binary variables and no constraints: x'Qx / 2 + b'x + c, with Q given as a triangle."""

import re

import numpy as np

from .._errors import InputError
from .._terms import Terms, coefficients
from ..core.model import Model, build
from .request import Request
from .table import Table

_TYPE = re.compile(r"[LDCQ][CBMIG][NBLDCQ]")


def find_type(table: Table) -> int | None:
    """The row of the three-letter type, which the sense follows."""
    for row in range(min(len(table) - 1, 5)):
        if _TYPE.fullmatch(table.fields(row)[0]) and table.fields(row + 1)[0].lower()[:3] in ("max", "min"):
            return row
    return None


def read_qplib(table: Table, request: Request) -> Model:
    row = find_type(table)
    if row is None:
        raise InputError("the problem type, such as QBN, and the sense are missing")
    objective, variables, constraints = list(table.fields(row)[0])
    if constraints not in "NB":
        table.fail(row, "the problem has constraints; turn them into penalties first")
    if variables != "B":
        table.fail(row, "the problem has variables that are not binary")
    is_maximised = table.fields(row + 1)[0].lower().startswith("max")

    def count_at(row: int) -> int:
        return table.whole(row, table.fields(row)[0])

    size, row = count_at(row + 2), row + 3
    table.check_claim(row - 1, size)
    rows = range(row, row) if objective == "L" else table.body(row, count_at(row), last=False)
    labels, pairs = table.numbered(rows, table.entries(rows, weighted=True), size)

    linear = np.full(size, table.number(rows.stop, table.fields(rows.stop)[0]), object)
    rows = table.body(rows.stop + 1, count_at(rows.stop + 1), last=False)
    for row in rows:
        index, value = (*table.fields(row), "")[:2]
        if table.whole(row, index) not in labels:
            table.fail(row, f"the index {index} is out of range")
        linear[table.whole(row, index) - labels.start] = table.number(row, value)
    offset = table.number(rows.stop, table.fields(rows.stop)[0])

    own, halves = np.arange(size), [w / 2 if w % 2 else w // 2 for w in pairs.weights.tolist()]
    terms = Terms(np.append(pairs.tails, own), np.append(pairs.heads, own), coefficients([*halves, *linear]))
    return build("qubo", "max" if is_maximised else "min", labels, terms, offset)
