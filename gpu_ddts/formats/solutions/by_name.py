"""From values that are listed by their variables' names to a solution."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._errors import Doubt, InputError
from ..._terms import Array
from ...core.model import Model
from ..common.doubts import shown
from ..text.lines import is_number, number_in

_INTEGRALITY = 1e-4  # the most that MIP solvers let a whole value be off by default
_AGREEMENT = 1e-5  # of an objective, since solvers print few digits and add up values that are slightly off
# MIPLIB writes `=obj=`, whose last sign is taken for a separator.
_OBJECTIVE_NAMES = ("objvar", "=obj", "objective", "obj")


@dataclass
class Listing:
    """What another solver's file says."""

    values: list[tuple[str, Any]]  # each variable's name, and a number or its text
    objective: str | None = None


def whole(value: Any, whose: str) -> int:
    """Return the whole number that a solver means by a value such as 0.9999999 or -0."""
    number = value
    if isinstance(value, str):
        number = number_in(value) if is_number(value) else None
    is_finite = isinstance(number, int | float) and abs(number) < 2**53
    if not is_finite or abs(number - round(number)) > _INTEGRALITY:
        raise InputError(f"{whose} is {shown(value)}, which is no whole number within the limits")
    return round(number)


def _places(problem: Model) -> dict[str, int]:
    """A name in another letter case counts too, where that leaves no doubt."""
    names = list(map(str, problem.labels))
    counts = Counter(map(str.casefold, names))
    folded = {name.casefold(): at for at, name in enumerate(names) if counts[name.casefold()] == 1}
    return folded | {name: at for at, name in enumerate(names)}


def _compare(stated: str, values: Array, problem: Model, notes: list[str]) -> None:
    """A difference shows that the solution is for another problem, or that one of the two was misread."""
    objective = problem.objective(problem.bits(values))
    if not math.isclose(number_in(stated), objective, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT):
        found = f"the solution's file gives the objective {stated[:40]}, and this problem {objective}"
        notes.append(Doubt(f"{found}: check that both have the same sense, constant and variables"))


def values_of(listing: Listing, problem: Model, notes: list[str]) -> Array:
    """Solvers leave out the variables that are 0, and list the continuous ones that we have no use for."""
    places = _places(problem)
    left_out = {str(name).casefold() for name in problem.left_out}
    objective = listing.objective
    found: dict[int, int] = {}
    for name, value in listing.values:
        place = places.get(name, places.get(name.casefold()))
        if place is not None:
            number = whole(value, f"the variable {shown(name)}")
            if found.setdefault(place, number) != number:
                raise InputError(f"it gives the variable {shown(name)} two values")
        elif name.casefold() in _OBJECTIVE_NAMES and is_number(str(value)):
            objective = str(value)
        elif name.casefold() not in left_out:
            raise InputError(f"it has the variable {shown(name)}, which the problem lacks")
    if not listing.values and objective is None:
        raise InputError("it lists no values")
    values = np.zeros(problem.variables, np.int64)
    values[list(found)] = list(found.values())
    if problem.kind == "ising":
        for place in (place for place in range(problem.variables) if place not in found):
            raise InputError(f"it has no value for the spin {shown(problem.labels[place])}")
        values = values if -1 in values else 2 * values - 1
    elif len(found) < problem.variables:
        notes.append(f"the solution lists {len(found)} of {problem.variables} variables, and the rest are 0")
    if objective is not None:
        _compare(objective, values, problem, notes)
    return values
