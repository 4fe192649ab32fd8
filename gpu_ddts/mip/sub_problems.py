"""HiGHS on parts of the model: the relaxation, its core, and neighbourhoods of the best solution."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from .._terms import Array
from ..presolve.exact.solver import Budget, Finding
from .highs import Answer, Relaxed, Settings, solve_integer, solve_relaxed
from .linear_bound import proven_bound
from .neighbourhoods import Neighbourhoods, Rule, with_free
from .process import Process
from .translation import Translation

RELAXATION_SHARE, CORE_SHARE = 0.3, 0.15  # of the time left
MAX_CORE_SECONDS = 10.0
TURN_SECONDS = 0.4  # at least, since each turn must wait for a task of the search to end
LEAST_GAIN, LEAST_ODDS = 1e-6, 0.3
CALL_SECONDS, CALL_SHARE = 0.15, 0.03  # a neighbourhood gets this long, or this share of the time so far
FIRST_SIZE, FIRST_SHARE = 150, 0.15
GROWTH_AT = ([0.05, 0.4, 1], [1.4, 1, 0.75])  # of a neighbourhood, by the share of its time that it took
CORE_FACTOR, LEAST_CORE = 3, 100  # times the variables that have no reduced cost
# The search's time for each second of these, while they or while it has been the last to gain.
PAUSE_WHILE_AHEAD, PAUSE_WHILE_BEHIND, LONGEST_PAUSE = 0.1, 0.3, 8.0


class SubProblems:
    def __init__(self, translation: Translation, budget: Budget, highs: Process, seed: int) -> None:
        self._translation, self._budget, self._highs = translation, budget, highs
        self._program, self._random = translation.program, np.random.default_rng([3, seed])
        self._current: Array | None = None  # feasible, and as good as the run's best
        self._pause = PAUSE_WHILE_BEHIND

    def _seconds(self, share: float) -> float:
        return max(min(share * self._budget.seconds_at_hand(), 3600), 0)

    def _solve(self, is_free: Array, values: Array, seconds: float, follows: Array | None = None) -> Answer:
        """Within a turn. The other variables keep their values. With `follows`, the values are a feasible
        start, and those variables may be fractions until they are rounded."""
        program, start = self._program.restricted(is_free, values), None
        settings = Settings(int(self._random.integers(1 << 31)))
        if follows is not None:
            start = values[is_free]
            cutoff = program.costs @ start + 1e-3
            settings = settings._replace(is_lean=True, is_whole=~follows[is_free], cutoff=cutoff)
        answer = self._highs.call(partial(solve_integer, program, settings, start, seconds)) or Answer(
            None, False
        )
        if answer.values is None:
            return answer
        values = values.copy()
        values[is_free] = answer.values
        return answer._replace(values=values)

    def _core(self, relaxed: Relaxed, neighbourhoods: Neighbourhoods) -> Iterator[Finding]:
        """The others stay as the relaxation has them. While the run has no solution, the core grows."""
        is_between, order = abs(relaxed.values - np.rint(relaxed.values)) > 1e-6, neighbourhoods.core()
        size = max(CORE_FACTOR * int(is_between.sum()), LEAST_CORE)
        while size < len(order) / 2:
            is_free = with_free(neighbourhoods.is_auxiliary, order[:size])
            with self._highs.turn():
                seconds = min(self._seconds(CORE_SHARE), MAX_CORE_SECONDS)
                answer = self._solve(is_free, np.rint(relaxed.values), seconds)
            if answer.values is not None:
                yield Finding(solution=self._translation.columns.bits(answer.values), method="highs")
            if self._budget.best() is not None:
                return
            size *= 2

    def _catch_up(self) -> None:
        """With the run's best solution, if that is better than the current one."""
        best = self._budget.best()
        assert best is not None
        values = self._translation.columns.values(best).astype(np.float64)
        if self._current is None or self._program.costs @ (values - self._current) < -LEAST_GAIN:
            self._current = values
            self._pause = PAUSE_WHILE_AHEAD if self._budget.method() == "highs" else PAUSE_WHILE_BEHIND

    def _improve(self, rules: list[Rule], sizes: Array, credit: Array) -> Iterator[Finding]:
        """By one rule. Each has its own size, and gets more turns the more often it has gained."""
        self._catch_up()
        current, translation, clock = self._current, self._translation, self._budget.control.clock
        assert current is not None
        odds = (LEAST_ODDS + credit) * (sizes < [own.choices() for own in rules])
        rule = self._random.choice(len(odds), p=odds / odds.sum())
        is_free, follows = rules[rule].free(current, math.ceil(sizes[rule])), rules[rule].follows
        began = clock.seconds()
        seconds = min(max(CALL_SECONDS, CALL_SHARE * began), self._seconds(0.7))
        answer, has_gained = self._solve(is_free, current, seconds, follows), False
        if answer.values is not None and follows.any() and not self._program.allows(answer.values):
            answer = answer._replace(values=self._solve(follows, answer.values, seconds).values)
        if answer.values is not None and (answer.values != current).any():
            bits = translation.columns.bits(answer.values)
            gain = self._program.costs @ (current - answer.values)
            if gain >= 0 and not translation.model.violations(bits):
                has_gained = bool(gain > LEAST_GAIN)
                self._current = answer.values
                yield Finding(solution=bits, method="highs")
        took = clock.seconds() - began
        credit[rule] = 0.7 * credit[rule] + has_gained
        sizes[rule] *= np.interp(took / max(seconds, 1e-3) if answer.is_complete else 1, *GROWTH_AT)
        self._pause = PAUSE_WHILE_AHEAD if has_gained else min(self._pause * (1 + took), LONGEST_PAUSE)

    def _around_best(self, rules: list[Rule]) -> Iterator[Finding]:
        clock, choices = self._budget.control.clock, np.array([own.choices() for own in rules])
        credit, sizes = np.ones(len(rules)), np.minimum(FIRST_SIZE, FIRST_SHARE * choices)
        while (sizes < choices).any():
            with self._highs.turn():
                began = clock.seconds()
                while clock.seconds() < began + TURN_SECONDS and (sizes < choices).any():
                    yield from self._improve(rules, sizes, credit)
            self._budget.wait(self._pause * (clock.seconds() - began))

    def findings(self) -> Iterator[Finding]:
        with self._highs.turn():
            relaxed = self._highs.call(partial(solve_relaxed, self._program, self._seconds(RELAXATION_SHARE)))
        neighbourhoods = Neighbourhoods(self._program, relaxed, self._random)
        if relaxed is not None:
            yield Finding(bound=proven_bound(self._translation, self._program, relaxed.duals))
            yield from self._core(relaxed, neighbourhoods)
        while self._budget.best() is None:
            if self._budget.wait(0.05):
                return
        yield from self._around_best(neighbourhoods.rules)
