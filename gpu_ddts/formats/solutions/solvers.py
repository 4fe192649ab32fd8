"""The files in which MIP, pseudo-Boolean and MaxSAT solvers write a solution."""

import html
import re
from typing import Any

from ..._errors import InputError
from ..common.doubts import shown
from ..text.lines import is_number
from .by_name import Listing

_VALUE = r"([-+]?[\d.][\d.,]*+(?:e[-+]?\d++)?)"
_PLAIN_VALUE = r"([-+]?[\d.]++(?:e[-+]?\d++)?)"
# Gurobi, SCIP and CBC each state the objective in a line of their own.
_OBJECTIVE = re.compile(
    rf"(?:#\s*+|[a-z][a-z ()]{{0,60}} - )?objective\W++value\s*+[:=,;]?\s*+{_VALUE}(?:\W*+\([^()]*+\))?", re.I
)
_REMARK = re.compile(r"#|solution\W++status\b|no solution available", re.I)
_SCIPS_COST = re.compile(r"(?<![\s,;])[\s,;]++\(obj:[^()]*+\)$", re.I)
_CBCS_ROW = re.compile(r"(?:\*\*\s++)?\d++\s++(\S++)\s++(\S++)\s++\S++")
_ROW = re.compile(rf"""(?:"([^"]++)"|(\S.*?))(?<![\s,;:=])[\s,;:=]++"?{_PLAIN_VALUE}"?[\s,;]*+""", re.I)
_WITH_A_DECIMAL_COMMA = re.compile(r"(?<=[;\t ])([-+]?\d++),(\d++(?:e[-+]?\d++)?)$", re.I)
_HEADER = re.compile(r"\W*+(name|var|variable|label|column|)\W*+(value|val|x|0)\W*+", re.I)
_HIGHS_COLUMNS = re.compile(r"^#\s*+columns\s++(-?\d{1,9})\b.*+\n", re.I | re.M)
_REPORTS = [  # the heading with the table below it, and a row. GLPK breaks a row after a long name
    (
        re.compile(r"No\. Column name.*+\n-.*+\n((?:.++\n)*+)\n", re.I),
        re.compile(r"^ {0,5}\d++ (?P<name>\S++)\s++(?:(?:\*|B|N[LUFS])\s++)?(?P<value>\S++)", re.I | re.M),
    ),
    (
        re.compile(r"\AColumns\n *+Index.*+\n((?: .*+\n)*+)Rows", re.I),
        re.compile(
            r"^ ++\d++ ++(?:[A-Z]{2} ++)?\S++ ++\S++ ++(?P<value>\S++).* (?P<name>\S++)$", re.I | re.M
        ),
    ),
]
_ATTRIBUTE = re.compile(r'(?<!\w)(\w++)="([^"]*+)"')
_FORMS = "a result file, the values in the order of the variables, or a name and a value on each line"


def _of_cplex(text: str) -> Listing:
    """CPLEX's XML is flat enough to need no parser, which also leaves no entity to expand."""
    if text.lower().count("<variables>") != 1 or "</variables>" not in text.lower():
        raise InputError("it is truncated, or holds several of CPLEX's solutions: write one")
    listed: list[tuple[str, Any]] = []
    for tag in re.findall(r"<variable\s([^<>]*+)>", text, re.I):
        attributes = {name.lower(): html.unescape(value) for name, value in _ATTRIBUTE.findall(tag)}
        listed.append((attributes.get("name", ""), attributes.get("value", "")))
    objective = re.search(rf'objectiveValue="{_VALUE}"', text, re.I)
    return Listing(listed, objective[1] if objective else None)


def _of_highs(text: str, columns: re.Match[str]) -> Listing:
    """The values of the rows, the duals and the basis follow those of the columns. A sparse file counts its
    lines with a minus, and adds each column's number."""
    count = abs(int(columns[1]))
    rows = [line.split() for line in text[columns.end() :].split("\n", count)[:count]]
    if len(rows) < count or any(len(words) != 2 + columns[1].startswith("-") for words in rows):
        raise InputError(f"it is truncated or damaged: {count} names and values should follow '# Columns'")
    objective = re.search(rf"^objective[ \t]++{_VALUE}", text[: columns.start()], re.I | re.M)
    return Listing([(name, value) for name, value, *_ in rows], objective[1] if objective else None)


def _of_a_report(text: str, table: str, row: re.Pattern[str]) -> Listing:
    """Read the table of columns in what GLPK or HiGHS prints for people."""
    listed = [(match["name"], match["value"]) for match in row.finditer(table)]
    objective = re.search(rf"^objective(?: value)?:[ \t]*+(?:\S++ = )?{_VALUE}", text, re.I | re.M)
    return Listing(listed, objective[1] if objective else None)


def _of_a_competition(lines: list[str]) -> Listing:
    """Lines that begin with `v` list literals, as in `x1 -x2` or `1 -2 0`, or one string of bits."""
    words = [word for line in lines if line[0] in "vV" for word in line.split()[1:]]
    costs = [line[2:].strip() for line in lines if line[0] in "oO"]
    objective = costs[-1] if costs and is_number(costs[-1]) else None
    if len(words) == 1 and re.fullmatch("[01]++", words[0]):
        return Listing([(str(at), bit) for at, bit in enumerate(words[0], 1)], objective)
    return Listing(
        [(word.lstrip("-~"), int(word[0] not in "-~")) for word in words if word != "0"], objective
    )


def _is_of_a_competition(lines: list[str]) -> bool:
    """`v 1` alone is rather a variable that is called v."""
    if not all(line[0].lower() in "csov" and not line[1:2].strip() for line in lines):
        return False
    listed = [word for line in lines if line[0] in "vV" for word in line.split()[1:]]
    return len(listed) > 1 or any(not is_number(word) or re.fullmatch("[01]{2,}", word) for word in listed)


def _name_and_value(line: str, is_of_cbc: bool) -> tuple[str, str] | None:
    if is_of_cbc:
        match = _CBCS_ROW.fullmatch(line)
        return (match[1], match[2]) if match else None
    match = _ROW.fullmatch(_WITH_A_DECIMAL_COMMA.sub(r"\1.\2", _SCIPS_COST.sub("", line)))
    return (match[1] or match[2], match[3]) if match else None


def _is_a_header(line: str) -> bool:
    """pandas writes `,0` above a Series that has no name."""
    return _HEADER.fullmatch(line) is not None and not re.match(r"[a-z]++\W++0", line, re.I)


def listing_in(text: str) -> Listing:
    if re.search("<CPLEXSolution", text[:1000], re.I):
        return _of_cplex(text)
    for heading, row in _REPORTS:
        if table := heading.search(text):
            return _of_a_report(text, table[1], row)
    if columns := _HIGHS_COLUMNS.search(text):
        return _of_highs(text, columns)
    numbered = [
        (number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")
    ]
    if _is_of_a_competition([line for _, line in numbered]):
        return _of_a_competition([line for _, line in numbered])
    listing, is_of_cbc = Listing([]), False
    for number, line in numbered:
        if stated := _OBJECTIVE.fullmatch(line):
            listing.objective = stated[1] if is_number(stated[1]) else None
            is_of_cbc = " - " in line
        elif _REMARK.match(line) or (number == numbered[0][0] and _is_a_header(line)):
            continue
        elif pair := _name_and_value(line, is_of_cbc):
            listing.values.append(pair)
        else:
            raise InputError(f"line {number}: {shown(line)} is no part of a solution: give {_FORMS}")
    return listing
