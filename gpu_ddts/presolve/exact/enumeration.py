"""Exact solvers for problems that leave nothing to search."""

from collections.abc import Iterator

import numpy as np

from ...core.rows import excesses
from ..formulations.presolved import Presolved
from ..graphs.enumerator import all_cuts, best_of, sides_of
from .solver import Budget, Finding


class Enumeration:
    """Of a tiny problem as it stands. Among the least violating solutions it takes the best."""

    def work(self, presolved: Presolved) -> float | None:
        return 1 << presolved.model.size if presolved.is_tiny else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        model = presolved.model
        cuts = all_cuts(presolved.encoding.edges, model.size)
        if model.rows is not None:
            values = model.values(sides_of(np.arange(len(cuts)), model.size))
            violations = excesses(model.rows, model.tolerances, values).sum(axis=-1).astype(np.float64)
            cuts[violations > violations.min()] = np.iinfo(np.int64).min
        yield Finding(sides_of(best_of(cuts, presolved.key), model.size))


class EmptyRemainder:
    """Where presolve leaves no edge, every solution of its remainder lifts to an optimum."""

    def work(self, presolved: Presolved) -> float | None:
        is_free = not presolved.is_tiny and presolved.rows is None
        return 0 if is_free and len(presolved.reduction.remainder.weights) == 0 else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        random, size = np.random.default_rng(presolved.key), presolved.reduction.remainder.size
        yield Finding(presolved.from_remainder(random.integers(2, size=size, dtype=np.uint8)))
