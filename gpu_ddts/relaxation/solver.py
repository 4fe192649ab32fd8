"""The bound as an exact solver, for a run that asks for it."""

import math
from collections.abc import Iterator

from ..core.compilation import loading
from ..presolve.exact.solver import Budget, Finding
from ..presolve.formulations.presolved import Presolved


class SemidefiniteBound:
    def work(self, presolved: Presolved) -> float | None:
        return math.inf if presolved.options.bound else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        with loading():  # they need scipy
            from .low_rank_sdp import load_kernels
            from .tighten import cut_bounds, in_user_units

            load_kernels()
        model, encoding, reduction = presolved.model, presolved.encoding, presolved.relaxation
        bounds = cut_bounds(reduction.remainder, budget.stop, budget.is_spent)
        values = (in_user_units(model, encoding, reduction, own.cut, whole=True) for own in bounds)
        return (Finding(bound=value) for value in values)
