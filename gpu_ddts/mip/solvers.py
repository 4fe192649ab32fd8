"""HiGHS as three exact solvers, and the models for which each stands aside."""

import math
from collections.abc import Iterator

import numpy as np

from ..core.compilation import loading
from ..core.worker import can_start_workers
from ..presolve.exact.solver import ITERATING_SHARE, Budget, Finding
from ..presolve.formulations.presolved import Presolved

LEAST_SECONDS = 1.0  # of a time limit. To start HiGHS takes more than half of that
MAX_ENTRIES = 2_000_000
ENTRIES_PER_ROUND = 2000  # without a clock, only the size can keep its first node in proportion to the search
# With so many conflicts for each of so many bits, the relaxation says nothing, so the cores stay ours.
DENSE_CONFLICTS, DENSE_SIZE = 10, 150


def _is_allowed(presolved: Presolved) -> bool:
    model, options = presolved.model, presolved.options
    return options.highs and model.rows is not None and not presolved.is_tiny and can_start_workers()


def _may_pay(presolved: Presolved) -> bool:
    model, options = presolved.model, presolved.options
    if not _is_allowed(presolved) or options.seconds < LEAST_SECONDS:
        return False
    most = MAX_ENTRIES if options.rounds is None else min(ENTRIES_PER_ROUND * options.rounds, MAX_ENTRIES)
    if len(model.row_check.weights) > most:
        return False
    if presolved.rows is None:
        conflicts = np.count_nonzero(model.row_check.lengths == 2)
    elif presolved.has_exact_rows and presolved.propagated.is_infeasible:
        return False
    else:
        conflicts = np.count_nonzero(presolved.rows.are_conflicts())
    return model.size <= DENSE_SIZE or 2 * int(conflicts) <= DENSE_CONFLICTS * model.size


def _has_linear_objective(presolved: Presolved) -> bool:
    """One that is not constant."""
    return presolved.model.is_linear and len(presolved.model.terms.weights) > 0


class WholeProgram:
    """With `rounds`, it follows the search, so that timing decides nothing."""

    def work(self, presolved: Presolved) -> float | None:
        return math.inf if _may_pay(presolved) else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        with loading():
            from .process import process
            from .translation import Translation
            from .whole import Whole

        def is_called_off() -> bool:
            return budget.is_called_off() or (
                not _has_linear_objective(presolved) and budget.best() is not None
            )

        def found() -> Iterator[Finding]:
            if budget.rounds is not None:
                budget.search_ended.wait()
            elif not presolved.model.is_linear or budget.control.cores.count == 1:
                budget.give_head_start()
            with process(budget.control, is_called_off) as highs:
                with highs.turn():  # which starts it while the kernels load
                    translation = Translation(presolved.model, presolved.encoding)
                budget.wait(0)
                yield from Whole(translation, budget, highs, presolved.key).findings()

        return found()


class SubPrograms:
    """What they are depends on when the search finds what, so a repeatable run has none."""

    def work(self, presolved: Presolved) -> float | None:
        is_timed = presolved.options.rounds is None
        return math.inf if is_timed and _has_linear_objective(presolved) and _may_pay(presolved) else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        with loading():
            from .process import process
            from .sub_problems import SubProblems
            from .translation import Translation

        def found() -> Iterator[Finding]:
            budget.give_head_start()
            with process(budget.control, budget.is_called_off) as highs:
                with highs.turn():
                    translation = Translation(presolved.model, presolved.encoding)
                yield from SubProblems(translation, budget, highs, presolved.key).findings()

        return found()


class LinearBound:
    """For a run that asks for a bound. It goes on when the search has reached its target."""

    def work(self, presolved: Presolved) -> float | None:
        return math.inf if presolved.options.bound and _is_allowed(presolved) else None

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        with loading():
            from .linear_bound import linear_bound

        def found() -> Iterator[Finding]:
            if budget.rounds is not None:
                budget.search_ended.wait()
            elif budget.control.cores.count <= 2:  # the whole model has one of them
                budget.give_head_start()
            seconds = ITERATING_SHARE * budget.seconds_at_hand()
            bound = linear_bound(presolved.model, presolved.encoding, budget.control, budget.stop, seconds)
            yield Finding(bound=bound)

        return found()
