"""dimod's models, as objects and in its own binary files."""

import io
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from ..._errors import InputError
from ...core.model import Model
from ..common.request import Request, library
from ..python import objects, polynomials
from .algebraic import stated
from .constraints import Row
from .statement import Statement, from_lists, quadratic_row


def _row(name: Any, constraint: Any) -> Row:
    left, relation = constraint.lhs, constraint.sense.value
    if not left.is_linear():
        raise InputError(quadratic_row(name))
    bound = constraint.rhs - left.offset
    return Row.related(list(left.iter_linear()), relation, bound, name)


def statement_of(model: Any) -> Statement:
    """Of a quadratic model, with or without constraints."""
    objective, constraints = getattr(model, "objective", model), getattr(model, "constraints", {})
    if constraints and model.num_soft_constraints():
        raise InputError("the model has soft constraints: make them hard, or add them to the objective")
    types = {name: model.vartype(name).name for name in model.variables}
    biases = chain(objective.iter_linear(), objective.iter_quadratic())
    bounds = {name: (model.lower_bound(name), model.upper_bound(name)) for name in types}
    continuous = {name for name in types if types[name] == "REAL"}
    terms = [((), objective.offset), *((tuple(names), bias) for *names, bias in biases)]
    rows = [_row(name, constraint) for name, constraint in constraints.items()]
    spins = [at for at, own in enumerate(types.values()) if own == "SPIN"]
    return replace(from_lists("min", bounds, continuous, terms, rows), spins=spins, in_decimals=False)


def from_dimod(model: Any) -> Model:
    if isinstance(model, Mapping):
        return polynomials.from_object(model)
    kind = objects.vartype_of(model)
    return objects.binary_quadratic(model, kind) if kind else stated(statement_of(model))


def read_file(data: bytes, request: Request) -> Model:
    dimod = library("dimod", "dimod", "dimod's files")
    kind = {b"DIMODCQM": dimod.CQM, b"DIMODQM": dimod.QM}.get(data[:8].rstrip(b"\1\2"), dimod.BQM)
    try:
        model = kind.from_file(io.BytesIO(data))
    except Exception as error:  # dimod lets the errors of JSON, zip and numpy through
        raise InputError(f"dimod cannot read it as one of its models: {error}") from None
    return from_dimod(model)
