"""An exact solver for rows that contradict each other, or that leave one solution."""

from collections.abc import Iterator

from ..formulations.presolved import Presolved
from .solver import Budget, Finding


class Propagation:
    def work(self, presolved: Presolved) -> float | None:
        if presolved.rows is None or not presolved.has_exact_rows:
            return None
        root = presolved.propagated
        return 0 if root.is_infeasible or root.is_settled else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        root = presolved.propagated
        yield Finding(is_infeasible=True) if root.is_infeasible else Finding(root.forced, is_proof=True)
