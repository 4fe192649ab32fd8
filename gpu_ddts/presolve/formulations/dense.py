"""The formulation of a dense problem that needs no lists."""

from dataclasses import dataclass

from ..._terms import Array
from ..presolved.dense import PresolvedDense
from ..search_problems.dense import DenseProblem
from .formulation import Formulation


@dataclass(frozen=True)
class WholeMatrix(Formulation):
    """It searches the user's own bits."""

    def lift(self, side: Array) -> Array:
        return side ^ self.presolved.coin if self.problem.symmetric else side.copy()

    def project(self, bits: Array) -> Array:
        return bits


def whole_matrix(presolved: PresolvedDense) -> Formulation | None:
    return presolved.matrix and WholeMatrix(presolved, DenseProblem(presolved.matrix.graph))
