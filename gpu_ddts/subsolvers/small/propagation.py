"""The subsolver that reads off what the rows force."""

from collections.abc import Iterator

from ...presolve.presolved.rows import PresolvedRows
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing


class Propagation(Subsolver[PresolvedRows]):
    """It reports rows that contradict each other, or that leave only one solution."""

    name = "propagation"
    timing = Timing.BEFORE

    def suits(self, presolved: PresolvedRows) -> bool:
        if presolved.is_cut_problem or not presolved.has_exact_rows:
            return False
        return presolved.propagated.is_infeasible or presolved.propagated.is_settled

    def findings(self, presolved: PresolvedRows, budget: Budget) -> Iterator[Finding]:
        if presolved.propagated.is_infeasible:
            yield Finding(is_infeasible=True)
        else:
            yield Finding(presolved.propagated.forced, is_proof=True)
