"""Exact solvers for problems that leave nothing to search."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.support.rules import FACTORS
from ..._terms import Array
from ...core.model import Model
from ...core.rational import as_whole, compact
from ..formulations.presolved import Presolved
from ..graphs.enumerator import all_values, best_of, sides_of
from .solver import Budget, Finding

CHUNK_ENTRIES = 1 << 20  # of rows, in all the solutions that are checked at once


def all_scores(model: Model) -> Array:
    """Whole numbers in the exact order of the objective, the higher the better, by a solution's number."""
    (tails, heads, weights), factors = model.exact.terms, model.sign * FACTORS[model.kind]
    weights, is_linear = compact(4 * as_whole(weights, as_decimals=False)[0]) // 4, tails == heads
    neither, head_only, tail_only, both = factors[:4].tolist()
    linear, couplings = np.zeros(model.size, weights.dtype), np.zeros((model.size, model.size), weights.dtype)
    np.add.at(linear, tails, weights * np.where(is_linear, factors[7] - factors[4], tail_only - neither))
    np.add.at(linear, heads, weights * np.where(is_linear, 0, head_only - neither))
    np.add.at(couplings, (tails, heads), weights * (both - head_only - tail_only + neither))
    return all_values(linear, couplings)


def total_violations(model: Model, numbers: Array) -> Iterator[Array]:
    """Of the solutions with these numbers, some at a time."""
    entries = len(model.row_check.weights) + len(model.row_check.lengths) + model.variables
    for part in np.array_split(numbers, min(len(numbers) * entries // CHUNK_ENTRIES + 1, len(numbers))):
        excesses = model.row_check.excesses(model.values(sides_of(part, model.size)))
        yield np.minimum(excesses, 1e300).astype(np.float64).sum(axis=1)


class Enumeration:
    """Of a tiny problem as it stands, exactly. Among the least violating solutions it takes the best."""

    def work(self, presolved: Presolved) -> float | None:
        return 1 << presolved.model.size if presolved.is_tiny else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        model = presolved.model
        scores = all_scores(model)
        if model.rows is not None:
            violations = np.concatenate(list(total_violations(model, np.arange(len(scores)))))
            scores[violations > violations.min()] = scores.min() - 1
        yield Finding(sides_of(best_of(scores, presolved.key), model.size), is_proof=True)


class EmptyRemainder:
    """Where presolve leaves no edge, every solution of its remainder lifts to an optimum."""

    def work(self, presolved: Presolved) -> float | None:
        is_free = not presolved.is_tiny and presolved.rows is None
        return 0 if is_free and len(presolved.reduction.remainder.weights) == 0 else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        random, size = np.random.default_rng(presolved.key), presolved.reduction.remainder.size
        best = presolved.from_remainder(random.integers(2, size=size, dtype=np.uint8))
        yield Finding(best, presolved.encoding.exact)
