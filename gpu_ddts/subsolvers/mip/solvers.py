"""HiGHS as three subsolvers, and the models for which each stands aside."""

from collections.abc import Iterator
from importlib import import_module
from typing import ClassVar

import numpy as np

from ...core.compilation import loading
from ...core.worker import can_start_workers
from ...presolve.presolved.rows import PresolvedRows
from ..seam.budget import ITERATING_SHARE, Budget
from ..seam.subsolver import Finding, Subsolver, Timing

LEAST_SECONDS = 1.0  # of a time limit. To start HiGHS takes more than half of that
MAX_ENTRIES = 2_000_000
ENTRIES_PER_ROUND = 2000  # without a clock, only the size can keep its first node in proportion to the search
# With so many conflicts for each of more than so many bits, the relaxation says nothing.
DENSE_CONFLICTS = 10
DENSE_SIZE = 150


def _is_allowed(presolved: PresolvedRows) -> bool:
    return presolved.options.highs and not presolved.is_tiny and can_start_workers()


def _may_pay(presolved: PresolvedRows) -> bool:
    """Say whether HiGHS is likely to do more with a core than the search would."""
    model = presolved.model
    options = presolved.options
    if not _is_allowed(presolved) or options.seconds < LEAST_SECONDS:
        return False
    most_entries = min(ENTRIES_PER_ROUND * options.rounds, MAX_ENTRIES) if options.rounds else MAX_ENTRIES
    if len(model.row_check.weights) > most_entries:
        return False
    if presolved.is_cut_problem:
        conflicts = np.count_nonzero(model.row_check.lengths == 2)
    elif presolved.has_exact_rows and presolved.propagated.is_infeasible:
        return False
    else:
        conflicts = np.count_nonzero(presolved.rows.are_conflicts())
    return model.size <= DENSE_SIZE or 2 * int(conflicts) <= DENSE_CONFLICTS * model.size


def _has_linear_objective(presolved: PresolvedRows) -> bool:
    """A constant one does not count."""
    return presolved.model.is_linear and len(presolved.model.terms.weights) > 0


class _Highs(Subsolver[PresolvedRows]):
    """A subsolver that works beside the search, and imports HiGHS only if it runs."""

    timing = Timing.BESIDE
    module: ClassVar[str]  # the one that does its work

    def load(self, presolved: PresolvedRows) -> None:
        with loading():
            import_module(self.module, __package__)


class WholeProgram(_Highs):
    """HiGHS solves the whole model. Under any but a linear objective, it looks only for a feasible start."""

    name = "HiGHS on the whole model"
    module = ".whole"

    def suits(self, presolved: PresolvedRows) -> bool:
        return _may_pay(presolved)

    def findings(self, presolved: PresolvedRows, budget: Budget) -> Iterator[Finding]:
        from .process import process
        from .translation import Translation
        from .whole import Whole

        def is_called_off() -> bool:
            has_its_start = not _has_linear_objective(presolved) and budget.incumbent() is not None
            return has_its_start or budget.is_called_off()

        if budget.is_repeatable:
            budget.wait_for_the_search()  # so that timing decides nothing
        elif not presolved.model.is_linear or budget.control.cores.count == 1:
            budget.give_head_start()
        with process(budget.control, is_called_off) as highs:
            with highs.turn():  # which starts it while the kernels load
                translation = Translation(presolved.model, presolved.encoding)
            budget.wait(0)
            yield from Whole(translation, budget, highs, presolved.key).findings()


class SubPrograms(_Highs):
    """HiGHS solves parts of the model, around the relaxation's solution and around the incumbent."""

    name = "HiGHS on sub-problems"
    module = ".sub_problems"

    def suits(self, presolved: PresolvedRows) -> bool:
        """What the parts are depends on when the search finds what, so a repeatable run has none."""
        is_timed = not presolved.options.is_repeatable
        return is_timed and _has_linear_objective(presolved) and _may_pay(presolved)

    def findings(self, presolved: PresolvedRows, budget: Budget) -> Iterator[Finding]:
        from .process import process
        from .sub_problems import SubProblems
        from .translation import Translation

        budget.give_head_start()
        with process(budget.control, budget.is_called_off) as highs:
            with highs.turn():
                translation = Translation(presolved.model, presolved.encoding)
            yield from SubProblems(translation, budget, highs, presolved.key).findings()


class LinearBound(_Highs):
    """It proves the bound of the linear relaxation, even when the search has reached its target."""

    name = "linear bound"
    module = ".linear_bound"

    def suits(self, presolved: PresolvedRows) -> bool:
        return presolved.options.bound and _is_allowed(presolved)

    def findings(self, presolved: PresolvedRows, budget: Budget) -> Iterator[Finding]:
        from .linear_bound import linear_bound

        if budget.is_repeatable:
            budget.wait_for_the_search()
        elif budget.control.cores.count <= 2:  # the whole model has one of them
            budget.give_head_start()
        seconds = ITERATING_SHARE * budget.seconds_at_hand()
        yield Finding(
            bound=linear_bound(presolved.model, presolved.encoding, budget.control, budget.stop, seconds)
        )
