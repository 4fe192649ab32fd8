"""The first answers to quadratic problems. Each is a local optimum, and waits for no reduction."""

from collections.abc import Iterator

from ...presolve.presolved.base import Presolved
from ...presolve.presolved.with_rows import WithRows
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


class GreedyUnderRows(Subsolver[WithRows]):
    """A greedy pass that propagates the rows, and then a descent that keeps them."""

    name = "greedy"
    timing = Timing.FIRST

    def findings(self, presolved: WithRows, budget: Budget) -> Iterator[Finding]:
        bits = presolved.greedy
        yield Finding(solution=bits, method="presolve" if presolved.is_settled else "greedy")
