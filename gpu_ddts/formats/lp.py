"""CPLEX LP files with binary variables and no constraints, parsed by dimod."""

import re

from .._errors import InputError
from ..core.model import Model, build
from .objects import from_triples
from .table import Request, Table

SENSE = re.compile(r"\A(?:\s*\\.*\n)*\s*(max|min)(?:imi[sz]e|imum)?\s", re.I)
_END = re.compile(r"^\s*end\s*$", re.I | re.M)


def read_lp(table: Table, request: Request) -> Model:
    try:
        import dimod
    except ImportError:
        raise InputError("reading LP files needs dimod: install gpu-ddts with its dimod extra") from None
    sense = SENSE.match(table.text)
    if sense is None:
        raise InputError("an LP file must begin with Minimize or Maximize")
    if not _END.search(table.text):
        table.fail(-1, "the file is truncated: 'End' is missing")
    try:
        model = dimod.lp.loads(table.text)
    except (ValueError, RuntimeError) as error:
        raise InputError(f"dimod cannot parse it as an LP file: {error}") from None
    if model.constraints:
        raise InputError("the problem has constraints; turn them into penalties first")
    for variable in model.variables:
        bounds = model.lower_bound(variable), model.upper_bound(variable)
        if model.vartype(variable) not in (dimod.BINARY, dimod.INTEGER) or bounds != (0, 1):
            raise InputError(f"the variable {variable!r} is not binary")
    sign, objective = -1 if sense[1].lower() == "max" else 1, model.objective  # dimod negates a maximum
    triples = [(v, v, sign * bias) for v, bias in objective.iter_linear()]
    triples += [(u, v, sign * bias) for u, v, bias in objective.iter_quadratic()]
    labels, terms = from_triples(triples, model.variables)
    return build("qubo", "max" if sign < 0 else "min", labels, terms, sign * objective.offset)
