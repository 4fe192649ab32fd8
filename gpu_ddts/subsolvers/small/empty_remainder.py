"""The subsolver that reads off what the reductions have solved."""

from collections.abc import Iterator

import numpy as np

from ...presolve.presolved.graph import PresolvedGraph
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing


class EmptyRemainder(Subsolver[PresolvedGraph]):
    """Where the reductions leave no edge, every solution of their remainder lifts to an optimum."""

    name = "reductions"
    timing = Timing.BEFORE

    def suits(self, presolved: PresolvedGraph) -> bool:
        return presolved.is_solved and not presolved.is_tiny

    def findings(self, presolved: PresolvedGraph, budget: Budget) -> Iterator[Finding]:
        random = np.random.default_rng(presolved.key)
        side = random.integers(2, size=presolved.reduction.remainder.size, dtype=np.uint8)
        yield Finding(presolved.from_remainder(side), is_proof=presolved.encoding.exact)
