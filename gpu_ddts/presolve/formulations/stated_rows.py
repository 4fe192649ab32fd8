"""The formulation for a user's rows: it searches the bits that they leave open, under those that matter."""

from dataclasses import dataclass

import numpy as np

from ..._terms import Array
from ..constraints.constrained_model import constrained_model
from ..constraints.row_presolve import OPEN, with_values, without_repeats
from ..presolved.rows import PresolvedRows
from ..search_problems.rows import StatedRowsProblem
from .formulation import Formulation


@dataclass(frozen=True)
class OpenBits(Formulation):
    """It searches only the bits that the rows do not force."""

    values: Array  # for each of the user's bits: 0, 1 or OPEN

    def lift(self, side: Array) -> Array:
        bits = self.values.copy()
        bits[self.values == OPEN] = side
        return bits

    def project(self, bits: Array) -> Array:
        return bits[self.values == OPEN]


def _forced(presolved: PresolvedRows) -> Array:
    """Rows that contradict each other force nothing, nor do rounded ones that leave nothing to search."""
    values = presolved.propagated.forced
    if presolved.propagated.is_infeasible or OPEN not in values:
        return np.full_like(values, OPEN)
    return values


def open_bits(presolved: PresolvedRows) -> Formulation:
    values = _forced(presolved)
    is_open = values == OPEN
    energy, rows = with_values(presolved.energy, presolved.rows, values)
    rows = without_repeats(rows)
    integers = presolved.model.integers
    integer_bits = None if integers is None else (integers.owner[is_open], integers.steps[is_open])
    models = (constrained_model(energy, rows, integer_bits),)
    problem = StatedRowsProblem(models, energy, rows=rows, start=presolved.greedy[is_open])
    return OpenBits(presolved, problem, values)
