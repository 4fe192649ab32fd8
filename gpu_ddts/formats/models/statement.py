"""A model as modelling tools state it: variables with bounds, an objective, and rows.

Its numbers are arrays of doubles, or of objects where a double would change one.
"""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._terms import Array, Rows, Terms
from ...core.model import Sense
from ...core.rational import Exact
from .constraints import Row, as_arrays, checked_numbers

Term = tuple[tuple[Hashable, ...], Any]  # none, one or two variables, and a coefficient


class Sos1(NamedTuple):
    """At most one member is not 0."""

    name: str | None
    members: list[int]


class Indicator(NamedTuple):
    """The row must hold only where the variable has the value."""

    row: int
    variable: int
    value: int


@dataclass
class Statement:
    sense: Sense
    names: Sequence[Hashable]
    lower: Array
    upper: Array
    is_integer: Array
    objective: Terms  # the variable -1 stands for the constant 1
    rows: Rows  # a name may be None, or occur twice
    sets: list[Sos1] = field(default_factory=list)
    indicators: list[Indicator] = field(default_factory=list)
    spins: list[int] = field(default_factory=list)
    scale: Exact = 1  # of the objective
    in_decimals: bool = True  # whether it was written down, so that 0.1 is a tenth
    keeps_its_order: bool = False  # of the variables. Otherwise they are sorted by name
    summed: Terms | None = None  # the objective in doubles, if the digest of its format has like terms added
    line_of: Callable[[int], int] | None = None  # where a variable first occurs
    notes: list[str] = field(default_factory=list)

    def note(self, which: Array, text: str) -> None:
        """Leave a note or a doubt on these variables, if any. Their names take the place of {}."""
        if names := [self.names[variable] for variable in np.flatnonzero(which).tolist()]:
            self.notes.append(type(text)(text.format(some(names))))

    def make_binary(self, which: Array) -> None:
        """Bounds that fix such a variable stay."""
        self.lower[which] = np.maximum(self.lower[which], 0)
        self.upper[which] = np.minimum(self.upper[which], 1)

    def refusal(self, variable: int, what: str) -> InputError:
        place = f"line {self.line_of(variable)}: " if self.line_of else ""
        return InputError(f"{place}the variable {self.names[variable]!r} {what}")


def some(names: Sequence[Any]) -> str:
    """For a note."""
    return ", ".join(map(repr, names[:3])) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def quadratic_row(name: Any) -> str:
    which = "a constraint" if name is None else f"the constraint {name!r}"
    return f"{which} is quadratic, and only linear constraints are solved"


def from_lists(
    sense: Sense,
    bounds: Mapping[Hashable, tuple[Any, Any]],
    continuous: Collection[Hashable],
    terms: list[Term],
    rows: list[Row],
) -> Statement:
    number = {name: index for index, name in enumerate(bounds)}
    lower, upper = np.array(list(bounds.values()), np.float64).reshape(-1, 2).T
    is_integer = np.array([name not in continuous for name in bounds], bool)
    ends = np.array([[*map(number.__getitem__, names), -1, -1][:2] for names, _ in terms], np.int32)
    objective = Terms.of_pairs(ends.reshape(-1, 2), checked_numbers([weight for _, weight in terms]))
    return Statement(sense, list(bounds), lower, upper, is_integer, objective, as_arrays(rows, number))
