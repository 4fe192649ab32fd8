"""Sums of Z strings as text: a term on each line, a formula, or as Python prints Qiskit's operator."""

import re
from typing import Any

from ..._errors import Doubt, InputError
from ...core.model import Model
from ..common.doubts import shown
from ..common.request import Request
from ..python import paulis
from ..text.literals import COMMENTS, Call, Items, parse
from ..text.table import Table
from .term_tables import coefficient

_FIRST_TERM = r"""["']([IXYZ]{2,}+|[IZ]?)["']\s*+[,:]\s*+(?:\[\s*+[\d\]]|np\.|["(]?[-+.\d])"""
OPENING = re.compile(rf"\A{COMMENTS}(?:SparsePauliOp[.\w]*+\(|[\[({{][\[({{\s]*+{_FIRST_TERM})", re.I)
_REAL = r"(?:\d++(?:\.\d*+|,\d++)?|\.\d++)(?:e[+-]?\d++)?"
# An accountant's (1.5) is negative, so brackets are a formula's only with a sign, a j or a * after them.
_BRACKET = r"(?:\((?=[+-]|[^()]{0,80}(?:j\)|\) ?\*)))?"
_NUMBER = rf"{_BRACKET}(?P<real>[+-]?{_REAL})(?: ?(?P<imaginary>[+-]{_REAL})j|(?<=\b0)j)?\)?"
_STRING = r"(?P<string>[IXYZ]++)"
_GAP = r"""(?P<gap>["']?[\s,;:|=*]++["']?)"""
_ROWS = [  # a first column may number the rows
    re.compile(rf"""["']?{numbering}{one}{_GAP}{other}["']?[\s,;]*+""", re.I | re.A)
    for numbering in ("", r"""(?P<index>\d++)["']?[\s,;|]++["']?""")
    for one, other in ((_STRING, _NUMBER), (_NUMBER, _STRING))
]
_SUMMAND = re.compile(rf"\s*+(?P<sign>[+-]?)\s*+(?:{_NUMBER}\s*+\*?\s*+)?{_STRING}\b", re.I | re.A)
_A_STRING = re.compile(r"\b[IZ]{2,}+\b")
_HEADER = re.compile(r"(?=.*\bcoeff)\W*+(pauli|label|string|term|coeff)[^\d]{0,80}", re.I)
_NAME_OF_THE_SUM = re.compile(r"\w++\s*+=")
_PRINTED_DIGITS = re.compile(r"\.\d{8}")  # as many as numpy prints
_FORM = "a sum of Z strings has a string and its coefficient on each line, as in 'ZZI -1.5'"
_SAMPLE = 50  # lines
_TITLES = 5  # lines at the top that may be titles or a header

Summand = tuple[str, bool, str, str]  # the string, whether it is subtracted, and the coefficient's two parts


def _as_a_row(line: str, number: int) -> list[Summand] | None:
    for pattern in _ROWS:
        match = pattern.fullmatch(line)
        if match is None:
            continue
        index = match.groupdict().get("index")
        may_be_two_cells = "," in match["real"] and "," in match["gap"] and '"' not in line
        if not may_be_two_cells and index in (None, str(number), str(number + 1)):
            return [(match["string"], False, match["real"], match["imaginary"] or "0")]
    return None


def _as_a_formula(line: str) -> list[Summand] | None:
    """Signs part the terms. The last may be followed by the plus that leads to the next line."""
    summands: list[Summand] = []
    position = name.end() if (name := _NAME_OF_THE_SUM.match(line)) else 0
    while (match := _SUMMAND.match(line, position)) and (match["sign"] or not summands):
        is_subtracted = match["sign"] == "-"
        summands.append((match["string"], is_subtracted, match["real"] or "1", match["imaginary"] or "0"))
        position = match.end()
    return summands if summands and line[position:].strip() in ("", "+") else None


def _summands(line: str, number: int) -> list[Summand] | None:
    """`number` counts the lines of terms before this one."""
    return _as_a_row(line, number) or _as_a_formula(line)


def _first_row(table: Table) -> int:
    """Return the first row below titles and a header. A damaged term is none of those."""
    for row, line in enumerate(table.lines[: _TITLES + 1]):
        if _summands(line, 0) or _A_STRING.search(line):
            return row
        if _HEADER.fullmatch(line):
            return row + 1
    return 0


def holds_a_sum(table: Table) -> bool:
    """Say whether most lines are terms of one. A damaged line is then reported, and not read as an edge."""
    first = _first_row(table)
    lines = table.lines[first : first + _SAMPLE]
    if first and _HEADER.fullmatch(table.lines[first - 1]) and "pauli" in table.lines[first - 1].lower():
        return True
    found = [summands for number, line in enumerate(lines) if (summands := _summands(line, number))]
    strings = [summand[0].upper() for summands in found for summand in summands]
    return 2 * len(found) > len(lines) and paulis.are_pauli_strings(strings)


def read_pauli_lines(table: Table, request: Request) -> Model:
    first = _first_row(table)
    if first == len(table):
        raise InputError(f"it holds no terms: {_FORM}")
    has_rows = _as_a_row(table.lines[first], 0) is not None and _A_STRING.match(table.lines[first])
    for row in range(first):
        table.skip(row, request, is_a_header=table.lines[row].strip(",;\t") == "0")
    rows, strings, texts, signs = [], [], [], []
    for row in range(first, len(table)):
        summands = _summands(table.lines[row], row - first)
        if summands is None or (has_rows and paulis.PAULI_STRING.fullmatch(table.lines[row])):
            table.fail(row, f"expected a Pauli string and a number, but found {shown(table.lines[row])}")
        for string, is_subtracted, real, imaginary in summands:
            if imaginary != "0" and table.number(row, imaginary):
                table.fail(row, f"the coefficient of {shown(string)} is not a real number")
            rows.append(row)
            strings.append(string)
            texts.append(real)
            signs.append(-1 if is_subtracted else 1)
    weights = table.weights(rows, texts).tolist()
    return paulis.of_strings(strings, [sign * weight for sign, weight in zip(signs, weights)])


def _terms_of_an_operator(call: Call, text: str, request: Request) -> Any:
    values = [*call.arguments, *call.keywords.values()]
    if not call.name.startswith("sparsepauliop") or call.keywords.keys() - {"coeffs"} or not values:
        raise InputError(f"this {call.name} is not read: {_FORM}")
    if call.name.endswith("from_list") and len(values) == 1:
        return values[0]
    strings = [values[0]] if isinstance(values[0], str) else values[0]
    if not all(isinstance(part, list) for part in (strings, *values[1:])) or len(values) > 2:
        raise InputError(f"expected a list of strings and one of coefficients: {_FORM}")
    weights = values[1] if values[1:] else [1] * len(strings)
    if len(weights) != len(strings):
        raise InputError(f"it has {len(strings)} Pauli strings, but {len(weights)} coefficients")
    if _PRINTED_DIGITS.search(text):
        found = "an operator is printed with 8 digits at most, so its coefficients may be rounded"
        request.notes.append(Doubt(f"{found}: save what its to_list() gives instead"))
    return Items(zip(strings, weights))


def read_pauli_literal(text: str, request: Request) -> Model:
    terms = parse(text)
    if isinstance(terms, Call):
        terms = _terms_of_an_operator(terms, text, request)
    if not isinstance(terms, list | tuple) or not terms:
        raise InputError(f"it holds no terms: {_FORM}")
    if paulis.are_sparse_terms(terms):
        return paulis.of_sparse_terms([(*term[:2], coefficient(term[0], term[2])) for term in terms])
    for term in terms:
        is_a_pair = isinstance(term, list | tuple) and len(term) == 2 and isinstance(term[0], str)
        if not is_a_pair or not paulis.PAULI_STRING.fullmatch(term[0]):
            raise InputError(f"{shown(term)} is no Pauli string with a coefficient: {_FORM}")
    return paulis.of_strings([string for string, _ in terms], [coefficient(*term) for term in terms])
