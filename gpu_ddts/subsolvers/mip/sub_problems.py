"""HiGHS on parts of the model: the relaxation, its core, and neighbourhoods of the best solution."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..._terms import Array
from ..seam.budget import Budget
from ..seam.subsolver import Finding
from .highs import NO_ANSWER, Answer, Relaxed, Settings, solve_integer, solve_relaxed
from .linear_bound import proven_bound
from .neighbourhoods import Neighbourhoods, Rule, with_free
from .process import Process
from .translation import Translation

RELAXATION_SHARE = 0.3  # of the time left
CORE_SHARE = 0.15  # of the time left
MAX_CORE_SECONDS = 10.0
CORE_FACTOR = 3  # the core has so many variables for each that the relaxation leaves fractional
LEAST_CORE = 100

TURN_SECONDS = 0.4  # the least, since each turn must wait for a task of the search to end
LEAST_GAIN = 1e-6
LEAST_ODDS = 0.3  # of a rule that has not gained lately
# A neighbourhood gets these seconds, or this share of the time so far.
CALL_SECONDS = 0.15
CALL_SHARE = 0.03
# A rule first frees so many variables, or this share of those that it could.
FIRST_SIZE = 150
FIRST_SHARE = 0.15
GROWTH_AT = ([0.05, 0.4, 1], [1.4, 1, 0.75])  # of a neighbourhood, by the share of its time that it took

# The search's time for each second of sub-problems, by which of the two was the last to gain.
PAUSE_WHILE_AHEAD = 0.1
PAUSE_WHILE_BEHIND = 0.3
LONGEST_PAUSE = 8.0


class SubProblems:
    """A large neighbourhood search, in which HiGHS solves each neighbourhood."""

    def __init__(self, translation: Translation, budget: Budget, highs: Process, seed: int) -> None:
        self._translation = translation
        self._program = translation.program
        self._budget = budget
        self._highs = highs
        self._random = np.random.default_rng([3, seed])
        self._current: Array | None = None  # feasible values, as good as the incumbent
        self._pause = PAUSE_WHILE_BEHIND

    def _seconds(self, share: float) -> float:
        return max(min(share * self._budget.seconds_at_hand(), 3600), 0)

    def _solve(self, is_free: Array, values: Array, seconds: float, follows: Array | None = None) -> Answer:
        """Solve for the free variables, within a turn. The others keep their values.

        With `follows`, the values are a feasible start, and those variables may be fractions until they are
        rounded.
        """
        program = self._program.restricted(is_free, values)
        settings = Settings(int(self._random.integers(1 << 31)))
        start = None
        if follows is not None:
            start = values[is_free]
            cutoff = program.costs @ start + 1e-3
            settings = settings._replace(is_lean=True, is_whole=~follows[is_free], cutoff=cutoff)
        answer = self._highs.call(partial(solve_integer, program, settings, start, seconds)) or NO_ANSWER
        if answer.values is None:
            return answer
        values = values.copy()
        values[is_free] = answer.values
        return answer._replace(values=values)

    def _core(self, relaxed: Relaxed, neighbourhoods: Neighbourhoods) -> Iterator[Finding]:
        """Solve for the variables that the relaxation is least sure of.

        The core grows until one is feasible.
        """
        rounded = np.rint(relaxed.values)
        fractional = int((abs(relaxed.values - rounded) > 1e-6).sum())
        order = neighbourhoods.core()
        size = max(CORE_FACTOR * fractional, LEAST_CORE)
        while size < len(order) / 2:
            is_free = with_free(neighbourhoods.is_auxiliary, order[:size])
            with self._highs.turn():
                answer = self._solve(is_free, rounded, min(self._seconds(CORE_SHARE), MAX_CORE_SECONDS))
            if answer.values is not None:
                yield Finding(solution=self._translation.columns.bits(answer.values), method="highs")
            if self._budget.incumbent() is not None:
                return
            size *= 2

    def _caught_up(self) -> Array:
        """Return the current values, after taking the incumbent's if those are better."""
        incumbent = self._budget.incumbent()
        assert incumbent is not None
        values = self._translation.columns.values(incumbent).astype(np.float64)
        if self._current is None or self._program.costs @ (values - self._current) < -LEAST_GAIN:
            self._current = values
            self._pause = PAUSE_WHILE_AHEAD if self._budget.found_by() == "highs" else PAUSE_WHILE_BEHIND
        return self._current

    def _solve_around(self, current: Array, rule: Rule, size: int, seconds: float) -> Answer:
        """If rounding the variables that follow has broken a row, solve for those again."""
        answer = self._solve(rule.free(current, size), current, seconds, rule.follows)
        if answer.values is not None and rule.follows.any() and not self._program.allows(answer.values):
            return answer._replace(values=self._solve(rule.follows, answer.values, seconds).values)
        return answer

    def _improve(self, rules: list[Rule], sizes: Array, credit: Array) -> Iterator[Finding]:
        """Try one rule. Each has a size of its own, and gets more turns the more often it has gained."""
        current = self._caught_up()
        odds = (LEAST_ODDS + credit) * (sizes < [rule.choices() for rule in rules])
        chosen = self._random.choice(len(odds), p=odds / odds.sum())
        clock = self._budget.control.clock
        began = clock.seconds()
        seconds = min(max(CALL_SECONDS, CALL_SHARE * began), self._seconds(0.7))
        answer = self._solve_around(current, rules[chosen], math.ceil(sizes[chosen]), seconds)

        has_gained = False
        if answer.values is not None and (answer.values != current).any():
            bits = self._translation.columns.bits(answer.values)
            gain = self._program.costs @ (current - answer.values)
            if gain >= 0 and not self._translation.model.violations(bits):
                has_gained = bool(gain > LEAST_GAIN)
                self._current = answer.values
                yield Finding(solution=bits, method="highs")

        took = clock.seconds() - began
        used_share = took / max(seconds, 1e-3) if answer.is_complete else 1
        credit[chosen] = 0.7 * credit[chosen] + has_gained
        sizes[chosen] *= np.interp(used_share, *GROWTH_AT)
        self._pause = PAUSE_WHILE_AHEAD if has_gained else min(self._pause * (1 + took), LONGEST_PAUSE)

    def _around_best(self, rules: list[Rule]) -> Iterator[Finding]:
        """Take turns with the search, until every rule would free the whole model."""
        clock = self._budget.control.clock
        choices = np.array([rule.choices() for rule in rules])
        credit = np.ones(len(rules))
        sizes = np.minimum(FIRST_SIZE, FIRST_SHARE * choices)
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
        while self._budget.incumbent() is None:
            if self._budget.wait(0.05):
                return
        yield from self._around_best(neighbourhoods.rules)
