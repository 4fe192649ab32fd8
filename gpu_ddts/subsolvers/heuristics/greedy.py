"""The first answer to a quadratic problem. It is a local optimum, and waits for no reduction."""

from collections.abc import Iterator

from ...presolve.presolved.base import Presolved
from ...presolve.starts.quadratic import quadratic_starts
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing


class Greedy(Subsolver[Presolved]):
    """A greedy pass over the user's terms, and then a descent by single flips."""

    name = "greedy"
    timing = Timing.FIRST

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        for bits in quadratic_starts(presolved.model, presolved.options.seed or 0):
            yield Finding(solution=bits, method="greedy")
