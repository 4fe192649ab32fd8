"""Text as rows of fields, however it was saved. Every text reader gets its numbers and its errors here."""

import csv
import math
import re
import warnings
from collections.abc import Sequence
from itertools import islice
from typing import NoReturn

import numpy as np

from ..._errors import Doubt, InputError
from ..._terms import Array, Terms, coefficients
from ...core.limits import check_size
from ..common.columns import Content
from ..common.doubts import shown
from ..common.request import Request
from .lines import data_lines, is_number, loosely_split, number_in, split

SAMPLE = 1000  # rows that show what a column holds
TITLES = 10  # lines at the top that may be titles
_DATA_IN_A_TITLE = re.compile(r"(?<![\w.])[0-9]|[=\[\]{}]")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def as_terms(values: Array) -> Terms | None:
    """Rows of two indices and perhaps a weight, unless an index is no whole number from 0 up."""
    pairs = values[:, :2].astype(np.int64, copy=False)
    if pairs.min() < 0 or (values.dtype != np.int64 and (pairs != values[:, :2]).any()):
        return None
    weights = coefficients(values[:, 2].copy()) if values.shape[1] > 2 else np.ones(len(values), np.int64)
    return Terms.of_pairs(pairs, weights)


class Table:
    """The lines that have content. A row is an index into them."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.lines, self.line_numbers, self.comments, self.separator, self.unread = data_lines(text)
        self._doubts_a_title = False

    def __len__(self) -> int:
        return len(self.lines)

    def fail(self, row: int, message: str) -> NoReturn:
        raise InputError(f"line {self.line_numbers[row]}: {message}")

    def fields(self, row: int) -> list[str]:
        if row >= len(self):
            self.fail(-1, "the file is truncated: more should follow this line")
        try:
            return split(self.lines[row], self.separator) or [""]
        except csv.Error as error:
            self.fail(row, str(error))

    def header_in_a_comment(self, row: int) -> list[str]:
        """Return the fields of the last comment above a row, which is where some tools name the columns."""
        above = [text for number, text in self.comments if number < self.line_numbers[row]]
        return loosely_split(above[-1].lstrip("#%!/ "), self.separator) if above else []

    def holds(self, rows: range, at: int) -> Content:
        """Say what a column holds in these rows."""
        cells = (words[at] for words in map(self.fields, rows) if words[at:] and words[at])
        sample = list(islice(cells, SAMPLE))
        if not sample:
            return "nothing"
        return "numbers" if 2 * sum(map(is_number, sample)) >= len(sample) else "text"

    def is_indented(self, row: int) -> bool:
        """As a header is whose first cell is empty, if blanks or tabs separate the cells."""
        number = int(self.line_numbers[row])
        return self.text.split("\n", number)[number - 1][:1].isspace()

    def is_numeric(self, row: int) -> bool:
        return all(map(is_number, self.fields(row)))

    def skip(self, row: int, request: Request, is_a_header: bool = False) -> None:
        """Leave a note that a row at the top is skipped. The first that may hold data is a doubt."""
        note = f"skipped line {self.line_numbers[row]} as a title or header"
        if not is_a_header and not self._doubts_a_title and _DATA_IN_A_TITLE.search(self.lines[row]):
            self._doubts_a_title = True
            remedy = "if it is one, begin it with #, and otherwise write it as the other lines are"
            note = Doubt(f"{note}, though {shown(self.lines[row])} may be data: {remedy}")
        request.notes.append(note)

    def skip_titles(self, request: Request) -> int:
        """The first row that begins with a number."""
        row = 0
        while row < len(self) and not is_number(self.fields(row)[0]):
            self.skip(row, request)
            row += 1
        if row == len(self):
            raise InputError("it has no line of numbers")
        return row

    def number(self, row: int, text: str) -> int | float:
        if not is_number(text):
            self.fail(row, f"{shown(text)} is not a number")
        value = number_in(text)
        if not math.isfinite(value):
            self.fail(row, f"{shown(text)} is not a finite number")
        return value

    def whole(self, row: int, text: str) -> int:
        value = self.number(row, text)
        if value != int(value) or value < 0:
            self.fail(row, f"{shown(text)} is not a whole number from 0 up")
        return int(value)

    def sizes(self, row: int, form: str, words: Sequence[str] | None = None) -> list[int]:
        """The whole numbers of a header line, of which `form` names each."""
        words = self.fields(row) if words is None else words
        if len(words) != len(form.split()):
            self.fail(row, f"expected '{form}', but found {shown(self.lines[row])}")
        return [self.whole(row, word) for word in words]

    def check_claim(self, row: int, variables: int, terms: int = 0) -> None:
        try:
            check_size(variables, terms)
        except InputError as error:
            self.fail(row, str(error))

    def body(self, header: int, count: int, last: bool = True) -> range:
        """The `count` rows that the header announces. If `last`, nothing may follow them."""
        found = len(self) - header - 1
        if found < count:
            announced = f"line {self.line_numbers[header]} announces {count} entries"
            self.fail(-1, f"the file is truncated: {announced}, and {found} follow")
        if found > count and last:
            line = self.line_numbers[header]
            self.fail(header + 1 + count, f"more entries than the {count} that line {line} announces")
        return range(header + 1, header + 1 + count)

    def weights(self, rows: Sequence[int], texts: Sequence[str]) -> Array:
        commas = [at for at, text in enumerate(texts) if "," in text]
        if commas:
            grouped = self.separator != ";" and all(_GROUPED.fullmatch(texts[at]) for at in commas)
            if grouped or any("." in text for text in texts):
                what = f"the comma in {shown(texts[commas[0]])} may mark decimals or thousands"
                self.fail(rows[commas[0]], f"{what}: save the numbers with decimal points and no grouping")
        return coefficients([self.number(row, text) for row, text in zip(rows, texts)])

    def quickly(self, rows: Sequence[int], width: int) -> Array | None:
        """numpy's parser, for rows that are plain and that doubles hold exactly."""
        is_span = isinstance(rows, range) and rows.step == 1
        lines = self.lines[rows[0] : rows[-1] + 1] if is_span else [self.lines[row] for row in rows]
        joined = "".join(lines)
        dtype = np.float64 if any(mark in joined for mark in ".eEnN") else np.int64  # which parses faster
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                values = np.loadtxt(lines, dtype, comments=None, delimiter=self.separator, ndmin=2)
        except ValueError:
            return None
        is_exact = values.shape == (len(rows), width) and -(2**53) < values.min() <= values.max() < 2**53
        return values if is_exact else None

    def entries(self, rows: Sequence[int], skip: int = 0, weighted: bool | None = None) -> Terms:
        """Rows of two indices and a weight, after `skip` fields. By default the first row sets `weighted`."""
        if len(rows) == 0:
            return Terms(*np.zeros((3, 0), np.int64))
        weighted = len(self.fields(rows[0])) > skip + 2 if weighted is None else weighted
        values = None if skip else self.quickly(rows, 2 + weighted)
        if values is not None and (terms := as_terms(values)) is not None:
            return terms
        indices, texts = [], []
        for row in rows:
            words = self.fields(row)[skip:]
            if len(words) != 2 + weighted:
                form = "two indices and a weight" if weighted else "two indices"
                self.fail(row, f"expected {form}, but found {shown(self.lines[row])}")
            indices.append((self.whole(row, words[0]), self.whole(row, words[1])))
            if max(indices[-1]) >= 2**63:
                self.fail(row, f"the index {max(indices[-1])} is out of range")
            texts.append(words[2] if weighted else "1")
        return Terms.of_pairs(np.array(indices, np.int64), self.weights(rows, texts))

    def numbered(self, rows: Sequence[int], terms: Terms, size: int, base: int = 1) -> tuple[range, Terms]:
        """Labels, and terms that count from 0. The file counts from `base` unless it shows otherwise."""
        low, high = np.minimum(terms.tails, terms.heads), np.maximum(terms.tails, terms.heads)
        if len(rows) and (low.min() == 0) != (high.max() >= size):
            base = int(low.min() > 0)
        outside = (low < base) | (high >= size + base)
        if outside.any():
            at = int(outside.argmax())
            index = low[at] if low[at] < base else high[at]
            self.fail(rows[at], f"the index {index} is out of the range {base} to {size + base - 1}")
        return range(base, size + base), Terms(terms.tails - base, terms.heads - base, terms.weights)
