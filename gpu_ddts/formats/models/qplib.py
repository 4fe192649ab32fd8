"""QPLIB: x'Qx / 2 + b'x + c with Q given as a triangle, over bits or integers, with linear rows."""

import math
import re
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..._errors import InputError
from ...core.model import Model, Sense
from ..common.request import Request
from ..text.table import Table
from .algebraic import stated
from .constraints import Row
from .statement import Term, from_lists

_TYPE = re.compile(r"[LDCQ][CBMIG][NBLDCQ]")
Bounds = dict[Hashable, tuple[Any, Any]]


def find_type(table: Table) -> int | None:
    """The row of the three-letter type, which the sense follows."""
    for row in range(min(len(table) - 1, 5)):
        if _TYPE.fullmatch(table.fields(row)[0]) and table.fields(row + 1)[0].lower()[:3] in ("max", "min"):
            return row
    return None


class _Cursor:
    """QPLIB's sections have no names, only an order."""

    def __init__(self, table: Table, row: int) -> None:
        self.table, self.row = table, row

    def _value(self, row: int, text: str) -> Any:
        """The format's infinity is often just beyond a double."""
        is_infinite = re.fullmatch(r"[+-]?(inf(inity)?|[\d.]+e\+?30[89])", text, re.I)
        infinity = -math.inf if text.startswith("-") else math.inf
        return infinity if is_infinite else self.table.number(row, text)

    def number(self) -> Any:
        self.row += 1
        return self._value(self.row - 1, self.table.fields(self.row - 1)[0])

    def count(self) -> int:
        self.row += 1
        return self.table.whole(self.row - 1, self.table.fields(self.row - 1)[0])

    def _rows(self) -> range:
        rows = self.table.body(self.row, self.count(), last=False)
        self.row = rows.stop
        return rows

    def entries(self, height: int, width: int) -> list[tuple[int, int, Any]]:
        rows = self._rows()
        found = list(zip(*(column.tolist() for column in self.table.entries(rows, weighted=True))))
        for row, (i, j, _) in zip(rows, found):
            if not (0 < i <= height and 0 < j <= width):
                self.table.fail(row, "an index is out of range")
        return found

    def vector(self, size: int) -> list[Any]:
        """A default, and the entries that differ from it."""
        values = [self.number()] * size
        for row in self._rows():
            index, value = (*self.table.fields(row), "")[:2]
            if not 0 < self.table.whole(row, index) <= size:
                self.table.fail(row, f"the index {index} is out of range")
            values[self.table.whole(row, index) - 1] = self._value(row, value)
        return values


def _read_limits(
    cursor: _Cursor, variables: str, size: int, count: int
) -> tuple[list[Row], Bounds, set[int]]:
    """The rows, the bounds of the variables that are not binary, and the continuous ones."""
    members: list[list[tuple[int, Any]]] = [[] for _ in range(count)]
    for row, column, weight in cursor.entries(count, size) if count else ():
        members[row - 1].append((column, weight))
    infinity = cursor.number()

    def bounds(length: int) -> list[Any]:
        values = cursor.vector(length)
        return [value if abs(value) < infinity else math.copysign(math.inf, value) for value in values]

    names = (f"c{n + 1}" for n in range(count))
    rows = list(map(Row, members, bounds(count), bounds(count), names)) if count else []
    if variables == "B":
        return rows, {}, set()
    ranges = list(zip(bounds(size), bounds(size)))
    types = dict(enumerate(cursor.vector(size) if variables in "MG" else [int(variables == "I")] * size, 1))
    continuous = {name for name, kind in types.items() if kind == 0}
    return rows, {name: ranges[name - 1] for name, kind in types.items() if kind != 2}, continuous


def read_qplib(table: Table, request: Request) -> Model:
    row = find_type(table)
    if row is None:
        raise InputError("the problem type, such as QBN, and the sense are missing")
    objective, variables, constraints = list(table.fields(row)[0])
    if constraints not in "NBL":
        table.fail(row, "the problem has quadratic constraints, and only linear constraints are solved")
    sense: Sense = "max" if table.fields(row + 1)[0].lower().startswith("max") else "min"
    cursor = _Cursor(table, row + 2)
    size, count = cursor.count(), cursor.count() if constraints == "L" else 0
    table.check_claim(row + 2, max(size, count))
    products = cursor.entries(size, size) if objective != "L" else []
    terms: list[Term] = [
        ((i, j), weight / 2 if abs(weight) < 2**53 else Fraction(weight) / 2) for i, j, weight in products
    ]
    terms += [((name,), weight) for name, weight in enumerate(cursor.vector(size), 1)]
    terms.append(((), cursor.number()))
    has_limits = count or variables != "B"
    rows, bounds, continuous = _read_limits(cursor, variables, size, count) if has_limits else ([], {}, set())
    binary: Bounds = dict.fromkeys(range(1, size + 1), (0, 1))
    model = stated(from_lists(sense, binary | bounds, continuous, terms, rows))
    return replace(model, labels=range(1, size + 1)) if model.variables == size else model
