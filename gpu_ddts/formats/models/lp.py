"""CPLEX LP files, parsed by dimod."""

import re
from collections.abc import Hashable

from ..._errors import InputError
from ...core.model import Model
from ..common.request import Request, library
from .algebraic import Statement, stated
from .constraints import Row
from .dimod_models import statement_of

SENSE = re.compile(r"\A(?:\s*\\.*\n)*\s*(max|min)(?:imi[sz]e|imum)?\s", re.I)
_END = re.compile(r"^\s*end\s*$", re.I | re.M)
_COMMENT = re.compile(r"\\.*")
# dimod takes any bracket for the start of a quadratic part, so names such as x[0,1] go by an alias.
_BRACKETED = re.compile(
    r"(?<![^\s+\-*:\[])[A-Za-z_][^\s+\-*^:<>=\[\]]*(?:\[[^\s\[\]*^]*\][^\s+\-*^:<>=\[\]/]*)+"
)
_UNSOLVED = re.compile(r"^\s*(sos|semi-continuous|semis?)\s*\n\s*(?!end\s*$|gen|bin|sos)\S", re.I | re.M)
_ALIAS = "bracketed.name.{}"


def _renamed(statement: Statement, names: dict[Hashable, Hashable], sign: int, words: set[str]) -> Statement:
    def own(name: Hashable) -> Hashable:
        return names.get(name, name)

    renamed = Statement("min" if sign > 0 else "max", continuous=set(map(own, statement.continuous)))
    renamed.bounds = {own(name): bounds for name, bounds in statement.bounds.items()}
    renamed.terms = [(tuple(map(own, variables)), sign * weight) for variables, weight in statement.terms]
    for row in statement.rows:
        entries = [(own(name), weight) for name, weight in row.coefficients]
        renamed.rows.append(Row(entries, row.lower, row.upper, own(row.name) if row.name in words else None))
    return renamed


def read_lp(text: str, request: Request) -> Model:
    dimod, sense = library("dimod", "dimod", "LP files"), SENSE.match(text)
    if sense is None:
        raise InputError("an LP file must begin with Minimize or Maximize")
    if not _END.search(text):
        raise InputError("the file is truncated: 'End' is missing")
    if section := _UNSOLVED.search(text):
        raise InputError(f"it has a {section[1]} section, and only binary and integer variables are solved")
    aliases: dict[str, str] = {}
    text = _COMMENT.sub("", text)
    if "[" in text:
        text = _BRACKETED.sub(lambda name: aliases.setdefault(name[0], _ALIAS.format(len(aliases))), text)
    try:
        model = dimod.lp.loads(text)
    except (ValueError, RuntimeError) as error:
        message = f"dimod cannot parse it as an LP file: {error}"
        raise InputError(message.removesuffix(": File not existent or illegal file format.")) from None
    words = set(re.findall(r"([^\s:]+)\s*:", text))  # dimod invents a random name for a row that has none
    sign = -1 if sense[1].lower() == "max" else 1  # dimod negates a maximum
    names: dict[Hashable, Hashable] = {alias: name for name, alias in aliases.items()}
    return stated(_renamed(statement_of(model), names, sign, words))
