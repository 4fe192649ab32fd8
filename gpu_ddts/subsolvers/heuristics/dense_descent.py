"""The first answer to a problem that is held as a matrix."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.tabu.search import search_matrix
from ...presolve.presolved.dense import PresolvedDense
from ...search.plans.rules import set_tenure, trajectories
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing


class DenseDescent(Subsolver[PresolvedDense]):
    """From a random solution, it flips the variable that gains most until none gains."""

    name = "greedy"
    timing = Timing.FIRST

    def suits(self, presolved: PresolvedDense) -> bool:
        return presolved.matrix_encoding is not None

    def findings(self, presolved: PresolvedDense, budget: Budget) -> Iterator[Finding]:
        """A tabu search with no patience is such a descent. Only Ctrl-C could wish to end it sooner."""
        assert presolved.matrix_encoding is not None
        graph = presolved.matrix_encoding.graph
        random = np.random.default_rng([4, presolved.options.seed or 0])
        side = random.integers(2, size=graph.size, dtype=np.uint8)
        rule = trajectories(random, 1, patience=1)
        set_tenure(rule, graph.size, 0, 1)
        search_matrix(graph, rule, side, np.zeros(1, np.uint8))
        yield Finding(solution=side, method="greedy")
