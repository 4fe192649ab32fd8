"""HiGHS on parts of the model: the relaxation, its core, and neighbourhoods of the best solution."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from .._terms import Array
from ..presolve.exact.solver import Budget, Finding
from .highs import Answer, Relaxed, Settings, solve_integer, solve_relaxed
from .linear_bound import proven_bound
from .neighbourhoods import Neighbourhoods
from .process import Process
from .translation import Translation

RELAXATION_SHARE, CORE_SHARE = 0.3, 0.2  # of the time left
CALL_SECONDS, CALL_SHARE = 0.4, 0.03  # a neighbourhood gets this long, or this share of the time so far
FIRST_SIZE, GROWTH = 150, 1.4  # of a neighbourhood, which grows while HiGHS solves it in half of its time
CORE_FACTOR, LEAST_CORE = 3, 100  # times the variables that have no reduced cost
# The search's time for each second of these, while they or while it has been the last to gain.
PAUSE_WHILE_AHEAD, PAUSE_WHILE_BEHIND, LONGEST_PAUSE = 0.1, 0.5, 8.0


class SubProblems:
    def __init__(self, translation: Translation, budget: Budget, highs: Process, seed: int) -> None:
        self._translation, self._budget, self._highs = translation, budget, highs
        self._program, self._random = translation.program, np.random.default_rng([3, seed])
        self._took = 0.0  # by the last call

    def _seconds(self, share: float) -> float:
        return max(min(share * self._budget.control.seconds_left(), 3600), 0)

    def _solve(self, free: Array, values: Array, is_feasible: bool, seconds: float) -> Answer:
        """Within a turn. The other variables keep their values."""
        is_free, clock = np.zeros(len(values), bool), self._budget.control.clock
        is_free[free] = True
        program, start = self._program.restricted(is_free, values), values[is_free] if is_feasible else None
        cutoff = math.inf if start is None else program.costs @ start + 1e-3
        settings = Settings(int(self._random.integers(1 << 31)), is_lean=is_feasible, cutoff=cutoff)
        began = clock.seconds()
        answer = self._highs.call(partial(solve_integer, program, settings, start, seconds)) or Answer(
            None, False
        )
        self._took = clock.seconds() - began
        if answer.values is None:
            return answer
        values = values.copy()
        values[is_free] = answer.values
        return answer._replace(values=values)

    def _reported(self, answer: Answer) -> Iterator[Finding]:
        if answer.values is not None:
            yield Finding(solution=self._translation.columns.bits(answer.values), method="highs")

    def _cores(self, relaxed: Relaxed, order: Array) -> Iterator[Finding]:
        """The others stay as the relaxation has them. A core without a solution grows."""
        is_between = abs(relaxed.values - np.rint(relaxed.values)) > 1e-6
        size = max(CORE_FACTOR * int(is_between.sum()), LEAST_CORE)
        while size < len(order) / 2:
            with self._highs.turn():
                answer = self._solve(
                    order[:size], np.rint(relaxed.values), False, min(self._seconds(CORE_SHARE), 10)
                )
            yield from self._reported(answer)
            if self._budget.best() is not None and (answer.values is not None or not answer.is_complete):
                return
            size *= 2

    def _cost(self) -> float:
        best = self._budget.best()
        return (
            math.inf if best is None else float(self._program.costs @ self._translation.columns.values(best))
        )

    def _around_best(self, neighbourhoods: Neighbourhoods) -> Iterator[Finding]:
        """Each rule has its own size, and gets more turns the more often it has gained."""
        budget, rules, variables = self._budget, neighbourhoods.rules, len(self._program.costs)
        sizes, credit = np.full(len(rules), min(FIRST_SIZE, variables / 2)), np.ones(len(rules))
        values, cost, pause = np.zeros(0), math.inf, PAUSE_WHILE_BEHIND
        while sizes.min() < variables:
            with self._highs.turn():
                if self._cost() < cost - 1e-6:
                    values, cost = self._translation.columns.values(budget.best()), self._cost()  # type: ignore[arg-type]
                    pause = PAUSE_WHILE_AHEAD if budget.method() == "highs" else PAUSE_WHILE_BEHIND
                odds = (0.3 + credit) * (sizes < variables)
                rule = self._random.choice(len(rules), p=odds / odds.sum())
                seconds = min(
                    max(CALL_SECONDS, CALL_SHARE * budget.control.clock.seconds()), self._seconds(0.7)
                )
                answer = self._solve(rules[rule](values)[: math.ceil(sizes[rule])], values, True, seconds)
            yield from self._reported(answer)
            has_gained = answer.values is not None and self._program.costs @ answer.values < cost - 1e-6
            if answer.values is not None and not self._translation.model.violations(
                self._translation.columns.bits(answer.values)
            ):
                values, cost = answer.values, float(self._program.costs @ answer.values)
            credit[rule] = 0.7 * credit[rule] + has_gained
            sizes[rule] *= 1 / GROWTH if not answer.is_complete else GROWTH if self._took < seconds / 2 else 1
            pause = PAUSE_WHILE_AHEAD if has_gained else min(pause * (1 + self._took), LONGEST_PAUSE)
            budget.wait(pause * self._took)

    def findings(self) -> Iterator[Finding]:
        with self._highs.turn():
            relaxed = self._highs.call(partial(solve_relaxed, self._program, self._seconds(RELAXATION_SHARE)))
        neighbourhoods = Neighbourhoods(self._program, relaxed, self._random)
        if relaxed is not None:
            yield Finding(bound=proven_bound(self._translation, self._program, relaxed.duals))
            yield from self._cores(relaxed, neighbourhoods.core())
        while self._budget.best() is None:
            if self._budget.wait(0.05):
                return
        yield from self._around_best(neighbourhoods)
