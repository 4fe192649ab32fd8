"""HiGHS on the whole model: for solutions and proofs, or for a quadratic objective's feasible start."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import count

from ..._terms import Array
from ..seam.budget import Budget
from ..seam.subsolver import Finding
from .highs import NO_ANSWER, Answer, Settings, solve_integer
from .process import Process
from .translation import Translation

FIRST_SECONDS = 10.0  # scipy shows no solution before a call ends, so a long run makes ever longer calls
# HiGHS overruns its limit, so it is told to end earlier by this share and these seconds.
MARGIN_SHARE = 0.06
MARGIN_SECONDS = 0.15
ALONE_SHARE = 0.4  # of the time left, where the run has one thread
NODES_PER_ROUND = 20


class Whole:
    """Calls of HiGHS on the whole model. Its claim of an optimum counts only if a second call agrees."""

    def __init__(self, translation: Translation, budget: Budget, highs: Process, seed: int) -> None:
        self._translation = translation
        self._budget = budget
        self._highs = highs
        self._seed = seed
        self._is_linear = translation.model.is_linear
        program = translation.program
        self._program = program if self._is_linear else program._replace(costs=0 * program.costs)

    def _seconds(self) -> float:
        """Return the time limit of the next call."""
        control = self._budget.control
        left = self._budget.seconds_at_hand() * (1 - MARGIN_SHARE) - MARGIN_SECONDS
        if self._budget.is_repeatable:
            return left
        share = ALONE_SHARE if control.cores.count == 1 else 1
        longest = max(FIRST_SECONDS, 2 * control.clock.seconds())
        return share * (left if left < 2 * longest else longest)

    def _cost(self, bits: Array | None) -> float:
        if bits is None:
            return math.inf
        return float(self._program.costs @ self._translation.columns.values(bits))

    def _solve(self, number: int, is_check: bool) -> Answer:
        """A check looks for anything better than the incumbent, by another path: without presolve."""
        budget = self._budget
        with self._highs.turn():
            incumbent = budget.incumbent() if is_check or not budget.is_repeatable else None
            settings = Settings(
                seed=(self._seed + number) % (1 << 31),
                nodes=budget.rounds and min(NODES_PER_ROUND * budget.rounds, 1 << 30),
                presolve=not is_check,
                has_few_cuts=number == 0,
                cutoff=self._cost(incumbent) - 0.5 if is_check else math.inf,
            )
            start = None if incumbent is None or is_check else self._translation.columns.values(incumbent)
            seconds = self._seconds()
            if seconds <= 0:
                return NO_ANSWER
            answer = self._highs.call(partial(solve_integer, self._program, settings, start, seconds))
        return answer or NO_ANSWER

    def _can_prove(self, incumbent: Array | None) -> bool:
        """HiGHS works to tolerances, so only tame numbers let its word count.

        Infeasibility needs no costs.
        """
        has_tame_costs = self._is_linear and self._translation.has_whole_costs
        return self._translation.has_tame_rows and (incumbent is None or has_tame_costs)

    def _proof(self, incumbent: Array | None) -> Finding:
        if incumbent is None:
            return Finding(is_infeasible=True)
        return Finding(incumbent, is_proof=self._translation.encoding.exact, method="highs")

    def findings(self) -> Iterator[Finding]:
        claimed: float | None = None  # the least cost, once a first call has said so. Infinite if infeasible
        for number in count():
            answer = self._solve(number, is_check=claimed is not None)
            if answer.values is not None:
                yield Finding(solution=self._translation.columns.bits(answer.values), method="highs")
            incumbent = self._budget.incumbent()  # which holds on the user's own rows
            if claimed is not None and self._cost(incumbent) < claimed:
                return
            if not answer.is_complete:
                if self._budget.is_repeatable or self._seconds() < 1:
                    return
                continue
            least = math.inf if answer.values is None else float(self._program.costs @ answer.values)
            agrees = least == self._cost(incumbent) if claimed is None else least >= claimed
            if not (agrees and self._can_prove(incumbent)):
                return
            if claimed is not None:
                yield self._proof(incumbent)
                return
            claimed = least
