"""The `QuadraticProgram` of qiskit-optimization, and the `OptimizationProblem` of its successor,
qiskit-addon-opt-mapper. Neither package is imported."""

import math
from dataclasses import replace
from typing import Any

from ..._errors import InputError
from ...core.model import Model, Sense
from ..python.polynomials import of_numbered_terms
from .algebraic import stated
from .constraints import Row, subject_to
from .continuous import INFINITE
from .statement import from_lists, quadratic_row

_RELATIONS = {"LE": "<=", "GE": ">=", "EQ": "=="}


def is_program(value: Any) -> bool:
    parts = ("variables", "objective", "linear_constraints", "quadratic_constraints")
    return not hasattr(value, "iloc") and all(hasattr(value, part) for part in parts)


def _rows(program: Any, names: list[str]) -> list[Row]:
    curved = [*program.quadratic_constraints, *getattr(program, "higher_order_constraints", ())]
    for constraint in curved:
        if any(constraint.quadratic.to_dict().values()) or getattr(constraint, "higher_order", None):
            raise InputError(quadratic_row(constraint.name))
    rows = []
    for constraint in (*program.linear_constraints, *curved):
        entries = [(names[at], weight) for at, weight in constraint.linear.to_dict().items()]
        rows.append(Row.related(entries, _RELATIONS[constraint.sense.name], constraint.rhs, constraint.name))
    return rows


def _terms(objective: Any) -> dict[tuple[int, ...], Any]:
    terms = {(): objective.constant, **objective.quadratic.to_dict()}
    terms |= {(at,): weight for at, weight in objective.linear.to_dict().items()}
    for expression in getattr(objective, "higher_order", {}).values():
        terms |= expression.to_dict()
    return terms


def _bounds(variable: Any) -> tuple[float, float]:
    lower = -math.inf if variable.lowerbound <= -INFINITE else variable.lowerbound
    upper = math.inf if variable.upperbound >= INFINITE else variable.upperbound
    return lower, upper


def from_program(program: Any) -> Model:
    """The variables keep their order, so that the program's own `evaluate` takes a solution as it is."""
    variables = program.variables
    names = [variable.name for variable in variables]
    types = [variable.vartype.name for variable in variables]
    bounds = dict(zip(names, map(_bounds, variables)))
    sense: Sense = "max" if program.objective.sense.name == "MAXIMIZE" else "min"
    terms, rows = _terms(program.objective), _rows(program, names)

    are_spins = set(types) == {"SPIN"} and set(bounds.values()) == {(-1, 1)}
    if are_spins or max(map(len, terms)) > 2:
        if not are_spins and (set(bounds.values()) != {(0, 1)} or "CONTINUOUS" in types):
            raise InputError("with terms above degree 2, the variables must be all binary or all spins")
        model = subject_to(of_numbered_terms("ising" if are_spins else "qubo", sense, names, terms), [*rows])
    else:
        continuous = {name for name, kind in zip(names, types) if kind == "CONTINUOUS"}
        named = [(tuple(names[at] for at in term), weight) for term, weight in terms.items()]
        spins = [at for at, kind in enumerate(types) if kind == "SPIN"]
        statement = from_lists(sense, bounds, continuous, named, rows)
        model = stated(replace(statement, spins=spins, in_decimals=False, keeps_its_order=True))
    return replace(model, name=program.name or None)
