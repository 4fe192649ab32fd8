"""CPLEX LP files, parsed by dimod."""

import re
from collections.abc import Hashable

from .._errors import InputError
from ..core.model import Model
from .algebraic import Statement, stated
from .dimod_models import statement_of
from .foreign import library
from .request import Request

SENSE = re.compile(r"\A(?:\s*\\.*\n)*\s*(max|min)(?:imi[sz]e|imum)?\s", re.I)
_END = re.compile(r"^\s*end\s*$", re.I | re.M)
_COMMENT = re.compile(r"\\.*")
# dimod takes any bracket for the start of a quadratic part, so names such as x[0,1] go by an alias.
_BRACKETED = re.compile(
    r"(?<![^\s+\-*:\[])[A-Za-z_][^\s+\-*^:<>=\[\]]*(?:\[[^\s\[\]*^]*\][^\s+\-*^:<>=\[\]/]*)+"
)
_ALIAS = "bracketed.name.{}"


def _renamed(statement: Statement, names: dict[Hashable, Hashable], sign: int) -> Statement:
    def own(name: Hashable) -> Hashable:
        return names.get(name, name)

    return Statement(
        "min" if sign > 0 else "max",
        {own(name): bounds for name, bounds in statement.bounds.items()},
        set(map(own, statement.continuous)),
        [(own(name), sign * weight) for name, weight in statement.linear],
        [(own(first), own(second), sign * weight) for first, second, weight in statement.products],
        sign * statement.offset,
    )


def read_lp(text: str, request: Request) -> Model:
    dimod, sense = library("dimod", "dimod", "LP files"), SENSE.match(text)
    if sense is None:
        raise InputError("an LP file must begin with Minimize or Maximize")
    if not _END.search(text):
        raise InputError("the file is truncated: 'End' is missing")
    aliases: dict[str, str] = {}
    text = _COMMENT.sub("", text)
    if "[" in text:
        text = _BRACKETED.sub(lambda name: aliases.setdefault(name[0], _ALIAS.format(len(aliases))), text)
    try:
        model = dimod.lp.loads(text)
    except (ValueError, RuntimeError) as error:
        raise InputError(
            f"dimod cannot parse it as an LP file: {error}".removesuffix(
                ": File not existent or illegal file format."
            )
        ) from None
    sign = -1 if sense[1].lower() == "max" else 1  # dimod negates a maximum
    return stated(_renamed(statement_of(model), {alias: name for name, alias in aliases.items()}, sign))
