"""OPB, the format of the pseudo-Boolean competitions: `min: 3 x1 ~x2 ;`, then rows such as `1 x1 >= 1 ;`."""

import re
from collections import defaultdict
from collections.abc import Hashable
from itertools import product
from typing import Any

from ..._errors import InputError
from ...core.model import Model
from ..common.request import Request
from .algebraic import Statement, Term, quadratic_row, stated
from .constraints import Row

OPENING = re.compile(r"\A\s*(\* *#variable=|(\*.*\n\s*)*(min|max):[^;]*;)")
_TOKEN = re.compile(r"([+-]? *(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(~?[A-Za-z_][^\s~*+-]*)|([^\s*])")


def _number(text: str) -> int | float:
    text = text.replace(" ", "")
    try:
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    except ValueError:
        raise InputError(f"{text[:40]!r} is not a number") from None


def _terms(text: str) -> list[Term]:
    """With each ~x multiplied out as 1 - x."""
    read: list[tuple[list[str], Any]] = []
    for number, literal, other in _TOKEN.findall(text):
        if number:
            read.append(([], _number(number)))
        elif other or not read:
            raise InputError(f"expected a coefficient, but found {other or literal!r}")
        else:
            read[-1][0].append(literal)
    terms: list[Term] = []
    for literals, weight in read:
        if len({literal.lstrip("~") for literal in literals}) > 2:
            term = " ".join(literals[:6])
            raise InputError(f"the term {term} is above degree 2, and only quadratic ones are solved")
        factors = [[(None, 1), (name[1:], -1)] if name[0] == "~" else [(name, 1)] for name in set(literals)]
        for chosen in product(*factors):
            sign = (-1) ** sum(own < 0 for _, own in chosen)
            terms.append((tuple({name for name, _ in chosen if name}), sign * weight))
    return terms


def _row(text: str, name: str) -> Row:
    parts = re.split(r"(>=|<=|=)", text)
    if len(parts) != 3:
        raise InputError(f"the constraint {name!r} needs one of >=, <= and =")
    bound, weights = _number(parts[2].strip()), defaultdict[Hashable, Any](int)
    for names, weight in _terms(parts[0]):
        if len(names) > 1:
            raise quadratic_row(name)
        if names:
            weights[names[0]] += weight
        else:
            bound -= weight
    return Row.related(list(weights.items()), parts[1], bound, name)


def read_opb(text: str, request: Request) -> Model:
    *sentences, rest = re.sub(r"^[ \t]*\*.*", "", text, flags=re.M).split(";")
    if rest.strip():
        raise InputError("the file is truncated: its last line has no ';'")
    statement = Statement()
    if sentences and (sense := re.match(r"\s*(min|max|soft):", sentences[0])):
        if sense[1] == "soft":
            raise InputError("it is in the WBO format, with soft constraints, which is not read")
        statement.sense = "max" if sense[1] == "max" else "min"
        statement.terms = _terms(sentences.pop(0)[sense.end() :])
    statement.rows = [_row(sentence, f"c{number}") for number, sentence in enumerate(sentences)]
    announced = re.search(r"#constraint= *(\d+)", text[:1000])
    if announced and int(announced[1]) > len(statement.rows):
        counts = f"it announces {announced[1]} constraints, and {len(sentences)} follow"
        raise InputError(f"the file is truncated: {counts}")
    names = [name for own, _ in statement.terms for name in own]
    names += [name for row in statement.rows for name, _ in row.coefficients]
    statement.bounds = dict.fromkeys(names, (0, 1))
    return stated(statement)
