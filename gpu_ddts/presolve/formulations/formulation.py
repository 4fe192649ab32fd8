"""A formulation is one way to put a user's problem to the search, and to lift a solution back."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..._terms import Array
from ..presolved.base import Presolved
from ..search_problems.base import SearchProblem


@dataclass(frozen=True)
class Formulation(ABC):
    """A problem for the search, and the way between its variables and the user's."""

    presolved: Presolved
    problem: SearchProblem

    @abstractmethod
    def lift(self, side: Array) -> Array:
        """Return the user's bits, from a solution of `problem`."""

    @abstractmethod
    def project(self, bits: Array) -> Array:
        """Return a solution of `problem`, from the user's bits."""

    def reseeded(self, presolved: Any) -> "Formulation":
        """Return the same formulation for a `reseeded` problem, without working it out again."""
        return replace(self, presolved=presolved)

    def rounding(self) -> Fraction | None:
        """Return the step, in the objective's units, to which the most precise trajectories have their
        weights rounded. Return None if they have them exactly."""
        return self.presolved.rounding()

    def erases_detail(self, step: Fraction) -> bool:
        """Say whether rounding to this step erases differences among the weights."""
        return self.presolved.erases_detail(step)

    def recovered_rows(self) -> dict[str, int] | None:
        """Count, by their kinds, the rows that it takes the objective to hold as penalties."""
        return None

    def broken_recovered_rows(self, bits: Array) -> int:
        """Count those of them that the user's bits break."""
        return 0
