"""Models as modelling tools state them: variables with bounds, an objective, and rows."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from .._errors import InputError
from .._terms import coefficients, exact_sum
from ..core.model import Model, Sense, build
from .labels import Triple, from_triples


@dataclass
class Statement:
    sense: Sense = "min"
    bounds: dict[Hashable, tuple[Any, Any]] = field(default_factory=dict)  # of every variable
    continuous: set[Hashable] = field(default_factory=set)
    linear: list[tuple[Hashable, Any]] = field(default_factory=list)
    products: list[Triple] = field(default_factory=list)  # a pair (v, v) is a square
    offset: Any = 0


def stated(statement: Statement) -> Model:
    fixed = {name: low for name, (low, high) in statement.bounds.items() if low == high}
    for name, bounds in statement.bounds.items():
        if name not in fixed and (name in statement.continuous or bounds != (0, 1)):
            raise InputError(f"the variable {name!r} is not binary")
    constants, triples = [statement.offset], []
    for *names, weight in [*statement.linear, *statement.products]:
        for name in names:
            weight *= fixed.get(name, 1)
        if free := [name for name in names if name not in fixed]:
            triples.append((free[0], free[-1], weight))
        else:
            constants.append(weight)
    labels, terms = from_triples(triples, statement.bounds.keys() - fixed.keys())
    model = build("qubo", statement.sense, labels, terms, exact_sum(coefficients(constants)))
    return replace(model, notes=(*model.notes, *(f"replaced {name!r} by its fixed value" for name in fixed)))
