"""Both methods as subsolvers of a cut problem: brief attempts before the search, and a long one beside it."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from cpu_reference.exact.ordering import greedy_order
from ...core.cores import Cores
from ...core.rational import Exact
from ...presolve.presolved.base import Presolved
from ...presolve.presolved.graph import PresolvedGraph
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing
from . import branch_and_bound, variable_elimination
from .attempts import METHOD, attempts
from .parts import least_seconds
from .task import OutOfReach, Task
from .warm_ups import warm_up_proofs

# Up to these sizes, elimination takes less time than presolve.
QUICK_SIZE = 128
QUICK_EDGES_PER_VARIABLE = 4
QUICK_ENTRIES = 1 << 19

# The attempt before the search takes at most these seconds, and this share of the time limit.
BRIEF_SECONDS = 0.03
BRIEF_SHARE = 0.5
BRIEF_SIZE = 512  # vertices that presolve leaves. A larger graph is judged only beside the search

# The search gets a head start of these seconds, or of so many times what one elimination order takes.
HEAD_START_SECONDS = 0.05
HEAD_START_FACTOR = 5


def _findings(presolved: PresolvedGraph, budget: Budget, task: Task, is_last: bool) -> Iterator[Finding]:
    """Make each attempt in turn. The best on rounded weights ends the run only if nothing is left to try."""
    unproven = None
    for attempt in attempts(presolved, is_last):
        with suppress(OutOfReach):
            task.check(least_seconds(presolved.reduction.remainder))
            finding = attempt(presolved, budget.incumbent(), task)
            if finding.is_proof:
                yield finding
                return
            yield Finding(solution=finding.best, method=finding.method)
            unproven = finding
    if unproven and is_last:
        yield unproven


class QuickElimination(Subsolver[PresolvedGraph]):
    """Variable elimination on a small, sparse problem as it stands, which spares it presolve."""

    name = "quick elimination"
    timing = Timing.BEFORE

    def suits(self, presolved: PresolvedGraph) -> bool:
        options = presolved.options
        size = presolved.model.size
        if size > QUICK_SIZE or not options.tries_proofs or options.top > 1:
            return False
        if presolved.is_tiny or not presolved.is_cut_problem:
            return False
        return (
            0 < len(presolved.edges.weights) <= QUICK_EDGES_PER_VARIABLE * size and presolved.encoding.exact
        )

    def findings(self, presolved: PresolvedGraph, budget: Budget) -> Iterator[Finding]:
        edges = presolved.edges
        size = presolved.model.size
        order = greedy_order(edges, edges.size - 1, 0, False, QUICK_ENTRIES)
        if order:
            side = variable_elimination.best_cut(edges, order, presolved.key)
            has_reference = edges.size > size
            bits = side[:size] if has_reference else side ^ presolved.coin
            yield Finding(presolved.from_edges(bits), is_proof=True, method=METHOD)


class BriefProof(Subsolver[PresolvedGraph]):
    """Variable elimination or branch and bound for some milliseconds, which many problems need at most."""

    name = "brief proof"
    timing = Timing.BEFORE

    def suits(self, presolved: PresolvedGraph) -> bool:
        return bool(attempts(presolved, is_last=False)) and presolved.reduction.remainder.size <= BRIEF_SIZE

    def findings(self, presolved: PresolvedGraph, budget: Budget) -> Iterator[Finding]:
        control = budget.control
        seconds = min(BRIEF_SECONDS, BRIEF_SHARE * control.seconds_left())
        if presolved.is_solved:  # no search will follow, so it may take that time
            zeros = np.zeros(presolved.reduction.remainder.size, np.uint8)
            yield Finding(solution=presolved.from_remainder(zeros))
            seconds = max(budget.seconds_for_a_proof(is_asked=False), seconds)
        end = control.clock.seconds() + seconds

        def seconds_left() -> float:
            return 0 if control.stop[0] else end - control.clock.seconds()

        task = Task(presolved.key, seconds_left, control.stop, Cores(1))
        yield from _findings(presolved, budget, task, is_last=False)


def long_task(presolved: Presolved, budget: Budget) -> Task:
    """Return the task of an attempt beside the search."""
    control = budget.control

    def seconds_left() -> float:
        return 0 if budget.is_called_off() else budget.seconds_for_a_proof(presolved.options.prove)

    stop = budget.stop if budget.is_repeatable else control.stop  # a repeatable run outlasts its rounds
    return Task(presolved.key, seconds_left, stop, control.cores, budget.forecast)


class LongProof(Subsolver[PresolvedGraph]):
    """Variable elimination or branch and bound beside the search, if either expects to end in time."""

    name = "long proof"
    timing = Timing.BESIDE

    def suits(self, presolved: PresolvedGraph) -> bool:
        if not attempts(presolved, is_last=True) or presolved.is_solved:
            return False
        return least_seconds(presolved.reduction.remainder) < math.inf

    def load(self, presolved: PresolvedGraph) -> None:
        warm_up_proofs(presolved.reduction.remainder)

    def findings(self, presolved: PresolvedGraph, budget: Budget) -> Iterator[Finding]:
        """A better cut makes a smaller tree, so a small graph gets another attempt after each."""
        task = long_task(presolved, budget)
        remainder = presolved.reduction.remainder
        pause = max(HEAD_START_SECONDS, HEAD_START_FACTOR * variable_elimination.ordering_seconds(remainder))
        last_tried: Exact | None = None  # the objective that the last attempt began from
        while not budget.wait(pause):
            incumbent = budget.incumbent()
            is_last = budget.has_search_ended
            value = None if incumbent is None else presolved.model.value(incumbent)
            if value is not None and value != last_tried:
                last_tried = value
                yield from _findings(presolved, budget, task, is_last=True)
            if is_last or (value is not None and remainder.size > branch_and_bound.MAX_SIZE):
                return
            pause *= 2
