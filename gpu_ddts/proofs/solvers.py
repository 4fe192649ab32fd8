"""Both methods as exact solvers of a run: a brief attempt before the search, and a long one beside it."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from cpu_reference.exact.ordering import greedy_order
from ..core.cores import Cores
from ..core.rational import Exact
from ..presolve.exact.solver import Budget, Finding
from ..presolve.formulations.presolved import Presolved
from . import branch_and_bound, variable_elimination
from .attempts import METHOD, attempts
from .parts import least_seconds
from .task import OutOfReach, Task
from .warm_ups import warm_up_proofs

QUICK_SIZE, QUICK_EDGES, QUICK_ENTRIES = 128, 4, 1 << 19  # the edges are for each variable
BRIEF_SECONDS, BRIEF_SHARE = 0.03, 0.5  # the second is of the time limit
BRIEF_SIZE = 512  # vertices that presolve leaves. A larger graph is judged only beside the search
HEAD_START_SECONDS, HEAD_START_FACTOR = 0.05, 5  # the second is of the time that one elimination order takes
UNASKED_SHARE, UNASKED_SECONDS = 0.8, 600  # of the time left, and in all, that a forecast may reach
ASKED_FACTOR = 20  # with `prove`, it may be so many times the time left, since it can be far off


def _findings(presolved: Presolved, budget: Budget, task: Task, is_last: bool) -> Iterator[Finding]:
    """The best on rounded weights ends the run only when nothing else is left to try."""
    unproven = None
    for attempt in attempts(presolved, is_last):
        with suppress(OutOfReach):
            task.check(least_seconds(presolved.reduction.remainder))
            finding = attempt(presolved, budget.best(), task)
            if finding.is_proof:
                yield finding
                return
            yield Finding(solution=finding.best, method=finding.method)
            unproven = finding
    if unproven and is_last:
        yield unproven


class QuickElimination:
    """Of a small, sparse problem as it stands, which takes less time than presolve."""

    def work(self, presolved: Presolved) -> float | None:
        options, size = presolved.options, presolved.model.size
        if presolved.is_tiny or size > QUICK_SIZE or presolved.rows is not None or not options.tries_proofs:
            return None
        is_sparse = 0 < len(presolved.edges.weights) <= QUICK_EDGES * size
        return 0 if is_sparse and options.top == 1 and presolved.encoding.exact else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        edges, size = presolved.edges, presolved.model.size
        if order := greedy_order(edges, edges.size - 1, 0, False, QUICK_ENTRIES):
            side = variable_elimination.best_cut(edges, order, presolved.key)
            best = presolved.from_edges(side[:size] ^ (0 if edges.size > size else presolved.coin))
            yield Finding(best, True, method=METHOD)


class BriefProof:
    def work(self, presolved: Presolved) -> float | None:
        is_wanted = attempts(presolved, False) and presolved.reduction.remainder.size <= BRIEF_SIZE
        return 0 if is_wanted else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        control, remainder = budget.control, presolved.reduction.remainder
        seconds = min(BRIEF_SECONDS, BRIEF_SHARE * control.seconds_left())
        if presolved.is_solved:  # no search will follow
            yield Finding(solution=presolved.from_remainder(np.zeros(remainder.size, np.uint8)))
            seconds = max(min(UNASKED_SHARE * control.seconds_left(), UNASKED_SECONDS), seconds)
        end, stop = control.clock.seconds() + seconds, control.stop

        def seconds_left() -> float:
            return 0 if stop[0] else end - control.clock.seconds()

        task = Task(1, 0, presolved.key, seconds_left, stop, Cores(1))
        yield from _findings(presolved, budget, task, False)


def long_task(presolved: Presolved, budget: Budget) -> Task:
    """Of an attempt beside the search."""
    control, options = budget.control, presolved.options

    def seconds_left() -> float:
        left = 0 if budget.is_called_off() else control.seconds_left()
        return ASKED_FACTOR * left if options.prove else min(UNASKED_SHARE * left, UNASKED_SECONDS)

    stop = control.stop if options.rounds is None else budget.stop
    return Task(1, 0, presolved.key, seconds_left, stop, control.cores, budget.forecast)


class LongProof:
    def work(self, presolved: Presolved) -> float | None:
        is_wanted = attempts(presolved, True) and not presolved.is_solved
        return math.inf if is_wanted and least_seconds(presolved.reduction.remainder) < math.inf else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        warm_up_proofs(presolved.reduction.remainder)
        return self._beside(presolved, budget)

    def _beside(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        """A better cut makes a smaller tree, so a small graph gets another attempt after each."""
        task, remainder = long_task(presolved, budget), presolved.reduction.remainder
        pause = max(HEAD_START_SECONDS, HEAD_START_FACTOR * variable_elimination.ordering_seconds(remainder))
        tried: Exact | None = None  # the objective that the last attempt began from
        while not budget.wait(pause):
            known, is_last = budget.best(), budget.search_ended.is_set()
            if known is not None and tried != (tried := presolved.model.value(known)):
                yield from _findings(presolved, budget, task, True)
            if is_last or (known is not None and remainder.size > branch_and_bound.MAX_SIZE):
                return
            pause *= 2
