"""HiGHS on the whole model: for solutions and proofs, or for a quadratic objective's feasible start."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import count

from .._terms import Array
from ..presolve.exact.solver import Budget, Finding
from .highs import Answer, Settings, solve_integer
from .process import Process
from .translation import Translation

FIRST_SECONDS = 10.0  # scipy shows no solution before a call ends, so a long run makes ever longer calls
MARGIN_SHARE, MARGIN_SECONDS = 0.06, 0.15  # by which HiGHS is told to end early, since it overruns
ALONE_SHARE = 0.4  # of the time left, where the run has one thread
NODES_PER_ROUND = 20


class Whole:
    def __init__(self, translation: Translation, budget: Budget, highs: Process, seed: int) -> None:
        self._translation, self._budget, self._highs, self._seed = translation, budget, highs, seed
        self._is_linear, program = translation.model.is_linear, translation.program
        self._program = program if self._is_linear else program._replace(costs=0 * program.costs)

    def _seconds(self) -> float:
        control = self._budget.control
        left = self._budget.seconds_at_hand() * (1 - MARGIN_SHARE) - MARGIN_SECONDS
        if self._budget.rounds is not None:
            return left
        share = ALONE_SHARE if control.cores.count == 1 else 1
        longest = max(FIRST_SECONDS, 2 * control.clock.seconds())
        return share * (left if left < 2 * longest else longest)

    def _cost(self, bits: Array | None) -> float:
        return (
            math.inf if bits is None else float(self._program.costs @ self._translation.columns.values(bits))
        )

    def _solve(self, number: int, is_check: bool) -> Answer:
        """A check looks for anything better than the best solution, by another path: without presolve."""
        budget = self._budget
        with self._highs.turn():
            best = budget.best() if is_check or budget.rounds is None else None
            settings = Settings(
                seed=(self._seed + number) % (1 << 31),
                nodes=budget.rounds and min(NODES_PER_ROUND * budget.rounds, 1 << 30),
                presolve=not is_check,
                has_few_cuts=number == 0,
                cutoff=self._cost(best) - 0.5 if is_check else math.inf,
            )
            start = None if best is None or is_check else self._translation.columns.values(best)
            if (seconds := self._seconds()) <= 0:
                return Answer(None, False)
            answer = self._highs.call(partial(solve_integer, self._program, settings, start, seconds))
        return answer or Answer(None, False)

    def _proof(self, best: Array | None) -> Finding:
        if best is None:
            return Finding(is_infeasible=True)
        return Finding(best, self._translation.encoding.exact, method="highs")

    def findings(self) -> Iterator[Finding]:
        budget, translation = self._budget, self._translation
        claimed: float | None = None  # the least cost, once a first run has said so. Infinite if infeasible
        for number in count():
            answer = self._solve(number, is_check=claimed is not None)
            if answer.values is not None:
                yield Finding(solution=translation.columns.bits(answer.values), method="highs")
            best = budget.best()  # which holds on the user's own rows
            if claimed is not None and self._cost(best) < claimed:
                return
            if not answer.is_complete:
                if budget.rounds is not None or self._seconds() < 1:
                    return
                continue
            least = math.inf if answer.values is None else float(self._program.costs @ answer.values)
            can_prove = best is None or (self._is_linear and translation.has_whole_costs)
            agrees = least == self._cost(best) if claimed is None else least >= claimed
            if not (agrees and can_prove and translation.has_tame_rows):
                return
            if claimed is not None:
                yield self._proof(best)
                return
            claimed = least
