"""The first answer to a problem with rows."""

from collections.abc import Iterator

from ...presolve.presolved.with_rows import WithRows
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing


class GreedyUnderRows(Subsolver[WithRows]):
    """A greedy pass that propagates the rows, and then a descent that keeps them."""

    name = "greedy"
    timing = Timing.FIRST

    def findings(self, presolved: WithRows, budget: Budget) -> Iterator[Finding]:
        bits = presolved.greedy
        yield Finding(solution=bits, method="presolve" if presolved.is_settled else "greedy")
