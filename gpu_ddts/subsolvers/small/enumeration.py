"""The optimum of a tiny problem, from all its solutions."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..._terms import Array
from ...core.model import Model
from ...presolve.graphs.enumerator import one_of, sides_of
from ...presolve.presolved.base import Presolved
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing
from .scores import quadratic_scores
from .screening import is_symmetric, near_optima

SOLUTIONS_PER_EVALUATION = 2000  # so many get their scores in the time of one exact evaluation
CHUNK_ENTRIES = 1 << 20  # of rows, in all the solutions that are checked at once


def total_violations(model: Model, numbers: Array) -> Iterator[Array]:
    """Yield by how much the solutions with these numbers break the rows, for some of them at a time."""
    if model.rows is None:
        yield np.zeros(len(numbers))
        return
    entries = len(model.row_check.weights) + len(model.row_check.lengths) + model.variables
    chunks = min(len(numbers) * entries // CHUNK_ENTRIES + 1, len(numbers))
    for chunk in np.array_split(numbers, chunks):
        excesses = model.row_check.excesses(model.row_values(sides_of(chunk, model.size)))
        yield np.minimum(excesses, 1e300).astype(np.float64).sum(axis=1)


class Enumeration(Subsolver[Presolved]):
    """It takes the best of the least violating solutions, in exact arithmetic on the problem as it stands."""

    name = "enumeration"
    timing = Timing.BEFORE

    def __init__(self, all_scores: Callable[[Any], Array]) -> None:
        self._all_scores = all_scores

    def suits(self, presolved: Presolved) -> bool:
        return presolved.is_tiny

    def _best_of(self, model: Model, numbers: Array) -> Array:
        if len(numbers) == 1:
            return numbers
        if len(numbers) <= 2 + (1 << model.size) // SOLUTIONS_PER_EVALUATION:
            scores = np.array(
                [model.sign * model.value(bits) for bits in sides_of(numbers, model.size)], object
            )
            return numbers[scores == scores.max()]
        for digits in self._all_scores(model)[::-1]:
            numbers = numbers[digits[numbers] == digits[numbers].max()]
        return numbers

    def _optima(self, model: Model) -> Array:
        """Return the numbers of the optimal solutions."""
        numbers = np.arange(1 << model.size)
        violations = np.concatenate(list(total_violations(model, numbers)))
        return self._best_of(model, numbers[violations == violations.min()])

    def _choice(self, presolved: Presolved) -> Array:
        """Return one of the optima, by the seed. A single one spares the time of drawing the key."""
        optima = self._optima(presolved.model)
        chosen = optima[0] if len(optima) == 1 else one_of(optima, presolved.key)
        return sides_of(chosen, presolved.model.size)

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        yield Finding(self._choice(presolved), is_proof=True, method="enumeration")


class ScreenedEnumeration(Enumeration):
    """For a quadratic problem without rows, doubles first rule out nearly all solutions."""

    def __init__(self) -> None:
        super().__init__(quadratic_scores)

    def _optima(self, model: Model) -> Array:
        """Of a solution and its complement, one may be left out."""
        screened = near_optima(model)
        if screened is None:
            return super()._optima(model)
        numbers, are_all_optimal = screened
        return numbers if are_all_optimal else self._best_of(model, numbers)

    def _choice(self, presolved: Presolved) -> Array:
        bits = super()._choice(presolved)
        return bits ^ presolved.coin if is_symmetric(presolved.model) else bits
