"""Checks that the words of an edge list can be vertices. Nearly any text has two or three words a line."""

import re

from ..._errors import Doubt
from ..common.doubts import is_no_index, shown
from ..common.request import Request
from ..text.lines import is_number
from ..text.names import is_a_formula, is_a_scrap, is_a_total, is_integer, stray_name
from ..text.table import Table

NAME_THE_ENDS = "if they are vertices, add a header that names the columns source and target"

_MOSTLY = 0.75  # of the lines. Fewer may be punctuation in a graph of words
_MOST_TAGS = 2  # words in a column that only say what a line is, as `h` and `J` do
_Z_OF_A_QUBIT = re.compile(r"Z[_(\[]?\d++[)\]]?")
_ENDS_IN_A_NUMBER = re.compile(r"[:=(/][-+]?[\d.]++\)?$")  # as `head:2.5` does


class VertexNames:
    """The two words of each edge in a table. Its checks refuse the table, or leave doubts in the request."""

    def __init__(self, table: Table, rows: range, cells: list[list[str]], request: Request) -> None:
        self._table = table
        self._rows = rows
        self._request = request
        self._sides = [[cell[side] for cell in cells] for side in (0, 1)]
        self._is_weighted = len(cells[0]) > 2
        self.distinct = {*self._sides[0], *self._sides[1]}

    def _first_of(self, names: set[str]) -> tuple[int, str]:
        """Return the first row that has one of these names, and that name."""
        edges = zip(self._rows, *self._sides)
        return next((row, name) for row, *ends in edges for name in ends if name in names)

    def _edges_with(self, names: set[str]) -> int:
        return sum(tail in names or head in names for tail, head in zip(*self._sides))

    def _doubt(self, row: int, found: str, remedy: str) -> None:
        self._request.notes.append(Doubt(f"line {self._table.line_numbers[row]}: {found}: {remedy}"))

    def _check_for_an_ellipsis(self) -> None:
        dots = self.distinct & {"...", "…"}
        for row, tail, head in zip(self._rows, *self._sides) if dots else ():
            if tail in dots and head in dots:
                self._table.fail(row, "the '...' shows that it was shortened for display: save all of it")

    def _check_for_code(self) -> None:
        """Refuse a text whose lines are mostly scraps of code. A few odd names may be true ones."""
        scraps = set(filter(is_a_scrap, self.distinct))
        odd = scraps or set(filter(is_a_formula, self.distinct))
        if not odd:
            return
        row, name = self._first_of(odd)
        found = f"{shown(name)} looks more like a piece of code than like a vertex"
        if self._request.format is None and self._edges_with(scraps) > _MOSTLY * len(self._rows):
            remedy = "write two vertices and perhaps a weight on each"
            self._table.fail(row, f"{found}, and so do most lines: {remedy}")
        self._doubt(row, found, NAME_THE_ENDS)

    def _check_for_weights(self, is_vouched_for: bool) -> None:
        """Names on one side and numbers on the other are more often terms and their weights than edges."""
        for side, other in (self._sides, self._sides[::-1]):
            tests = is_number, _ENDS_IN_A_NUMBER.search
            if not any(all(map(test, side)) and not any(map(test, other)) for test in tests):
                continue
            found = f"{shown(side[0])} may be or hold a weight, and is taken for a vertex"
            if not is_vouched_for and any(map(is_no_index, side)):
                remedy = "write each term as its variables and then its weight"
                self._table.fail(self._rows[0], f"{found}: {remedy}")
            self._doubt(self._rows[0], found, "write each edge as two vertices and then a weight, if only 1")

    def _stray(self) -> str | None:
        """Return a name unlike the others, which may be a tag, a second header or a total."""
        for name in (side[-1] for side in self._sides):
            if is_a_total(name) and self._edges_with({name}) == 1:
                return name
        stray = stray_name(self.distinct)
        if stray is None:
            return None
        sides = map(set, self._sides)
        is_bipartite = all(len(side) > _MOST_TAGS and stray_name(side) is None for side in sides)
        return None if is_bipartite else stray

    def _note_a_mixture(self) -> None:
        words = {name for name in self.distinct if not is_integer(name)}
        if words and any(map(is_number, self.distinct)):
            line = self._table.line_numbers[self._first_of(words)[0]]
            self._request.notes.append(f"vertices are read as names, because of line {line}")
        if (stray := self._stray()) is not None:
            found = f"{shown(stray)} is taken for a vertex, but is unlike the others"
            self._doubt(self._first_of({stray})[0], found, "remove it if it is none, and otherwise rename it")

    def check(self, has_a_header: bool) -> None:
        """A header that names the ends vouches for whatever stands below it."""
        self._check_for_an_ellipsis()
        if not has_a_header:
            self._check_for_code()
        if not self._is_weighted:
            self._check_for_weights(has_a_header or self._request.format is not None)
        self._note_a_mixture()
        if self._request.kind is None and all(map(_Z_OF_A_QUBIT.fullmatch, self.distinct)):
            found = "it is read as a graph, but its vertices may be the Zs of qubits"
            self._doubt(self._rows[0], found, "say which with --kind ising or --kind maxcut")
