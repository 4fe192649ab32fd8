"""dimod's models, as objects and in its own binary files."""

import io
from typing import Any

from .._errors import InputError
from ..core.model import Model
from . import objects
from .algebraic import Statement, stated
from .foreign import library
from .request import Request


def statement_of(model: Any) -> Statement:
    """Of a quadratic model, with or without constraints."""
    objective = getattr(model, "objective", model)
    if getattr(model, "constraints", None):
        raise InputError("the problem has constraints; turn them into penalties first")
    return Statement(
        bounds={name: (model.lower_bound(name), model.upper_bound(name)) for name in model.variables},
        continuous={name for name in model.variables if model.vartype(name).name == "REAL"},
        linear=list(objective.iter_linear()),
        products=list(objective.iter_quadratic()),
        offset=objective.offset,
    )


def from_dimod(model: Any) -> Model:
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
