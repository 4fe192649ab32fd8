"""The formulation for a user's rows: it searches the bits that they leave open, under those that matter."""

from dataclasses import dataclass

import numpy as np

from ..._terms import Array
from ..constraints.constrained_model import constrained_model
from ..constraints.row_presolve import OPEN, with_values, without_repeats
from .formulation import Formulation
from .presolved import Presolved
from .search_problem import SearchProblem


@dataclass(frozen=True, kw_only=True)
class RowFormulation(Formulation):
    values: Array  # of the user's bits: 0, 1 or OPEN

    def lift(self, side: Array) -> Array:
        bits = self.values.copy()
        bits[self.values == OPEN] = side
        return bits

    def project(self, bits: Array) -> Array:
        return bits[self.values == OPEN]


def _forced(presolved: Presolved) -> Array:
    """Rows that contradict each other force nothing, nor do rounded ones that leave nothing to search."""
    values = presolved.propagated.forced
    return np.full_like(values, OPEN) if presolved.propagated.is_infeasible or OPEN not in values else values


def presolved_rows(presolved: Presolved) -> Formulation:
    assert presolved.rows is not None
    values, integers = _forced(presolved), presolved.model.integers
    (energy, rows), is_open = with_values(presolved.energy, presolved.rows, values), values == OPEN
    rows, bits = without_repeats(rows), integers and (integers.owner[is_open], integers.steps[is_open])
    problem = SearchProblem(
        None, (constrained_model(energy, rows, bits),), energy, rows, presolved.greedy[is_open]
    )
    return RowFormulation(presolved, problem, values=values)
