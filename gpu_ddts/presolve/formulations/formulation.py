"""A formulation is one way to put a user's problem to the search, and to lift a solution back."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ..._terms import Array
from .presolved import Presolved
from .search_problem import SearchProblem

if TYPE_CHECKING:
    from ..constraints.integer_rows import IntegerRows


@dataclass(frozen=True)
class Formulation:
    """This one searches the user's own bits. One with other variables overrides `lift` and `project`."""

    presolved: Presolved
    problem: SearchProblem
    recovered: "IntegerRows | None" = None  # the rows that it takes the objective to hold as penalties

    def lift(self, side: Array) -> Array:
        """The user's bits."""
        return self.presolved.from_edges(side)

    def project(self, bits: Array) -> Array:
        """A solution of `problem`, from the user's bits."""
        return bits ^ self.presolved.mirror

    def rounding(self) -> Fraction | None:
        """The step, in the objective's units, to which the most precise trajectories have their weights
        rounded. None if they have them exactly."""
        return None if self.presolved.encoding.exact else self.presolved.encoding.unit

    def broken_recovered_rows(self, bits: Array) -> int:
        if self.recovered is None:
            return 0
        return int(np.count_nonzero(self.recovered.excess(self.project(bits)[None])))


class ReducedFormulation(Formulation):
    """It searches what presolve leaves."""

    def lift(self, side: Array) -> Array:
        assert self.problem.pinned is not None
        return self.presolved.from_remainder(self.problem.pinned.widen(side))

    def project(self, bits: Array) -> Array:
        assert self.problem.pinned is not None
        return self.problem.pinned.narrow(self.presolved.to_remainder(bits))

    def rounding(self) -> Fraction | None:
        presolved = self.presolved
        if self.problem.constrained or presolved.pinned.exact:
            return super().rounding()
        return presolved.encoding.unit * presolved.reduction.unit * presolved.pinned.unit
