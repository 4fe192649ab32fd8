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
        left = control.seconds_left() * (1 - MARGIN_SHARE) - MARGIN_SECONDS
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

    def _is_settled(self, answer: Answer) -> bool:
        """Whether it says that the run's best solution, which holds on the user's rows, cannot be beaten."""
        if not answer.is_complete or answer.values is None:
            return answer.is_complete
        return bool(self._program.costs @ answer.values > self._cost(self._budget.best()) - 0.5)

    def findings(self) -> Iterator[Finding]:
        budget, translation, is_check = self._budget, self._translation, False
        for number in count():
            answer = self._solve(number, is_check)
            if answer.values is not None:
                yield Finding(solution=translation.columns.bits(answer.values), method="highs")
            best, is_settled = budget.best(), self._is_settled(answer)
            is_contradicted = not is_check and answer.values is None and best is not None
            can_prove = best is None or (self._is_linear and translation.has_whole_costs)
            if answer.is_complete and not (is_settled and can_prove and translation.has_tame_rows):
                return
            if is_settled and is_check:
                is_exact = translation.encoding.exact
                yield Finding(is_infeasible=True) if best is None else Finding(best, is_exact, method="highs")
                return
            is_check = is_check or (is_settled and not is_contradicted)
            if not answer.is_complete and (budget.rounds is not None or self._seconds() < 1):
                return
            if answer.is_complete and not is_check:
                return
