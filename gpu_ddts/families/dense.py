"""Large dense Max-Cut, QUBO and Ising problems without rows. Those with a structure are treated as graphs."""

from typing import Any

from ..presolve.formulations.dense import whole_matrix
from ..presolve.presolved.dense import PresolvedDense
from ..subsolvers.cycles.solver import OddCycles
from ..subsolvers.heuristics.dense_descent import DenseDescent
from ..subsolvers.relaxation.solver import SemidefiniteBound
from ..subsolvers.seam.subsolver import Subsolver
from . import graphs
from .family import Family

_ON_THE_MATRIX = (DenseDescent(), OddCycles(), SemidefiniteBound())


class _DenseFamily(Family):
    def subsolvers_for(self, presolved: PresolvedDense) -> tuple[Subsolver[Any], ...]:
        return _ON_THE_MATRIX if presolved.matrix else self.subsolvers


FAMILY = _DenseFamily(
    presolve=PresolvedDense,
    formulations=(whole_matrix, *graphs.FAMILY.formulations),
    subsolvers=(DenseDescent(), *graphs.FAMILY.subsolvers),
    all_scores=graphs.FAMILY.all_scores,
    polishes=True,
)
