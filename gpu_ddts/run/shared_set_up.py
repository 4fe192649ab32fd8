"""One set-up for several runs that differ in their seeds alone, such as the reads of the dimod sampler."""

from contextlib import AbstractContextManager
from dataclasses import dataclass

from .._terms import Array
from ..core.options import Options
from ..families.family import Family
from ..presolve.formulations.formulation import Formulation
from ..presolve.presolved.base import Presolved
from .monitor import Monitor
from .set_up import SetUp


@dataclass
class Analysis:
    """What the runs have found out about their model, which has no rows."""

    seconds: float  # of all the runs together, of which optional steps get their shares
    presolved: Presolved | None = None
    first_answer: Array | None = None
    formulation: Formulation | None = None
    is_rounding_judged: bool = False


class SharedSetUp(SetUp):
    """The first run that needs a step takes it, on top of its own time limit."""

    def __init__(self, family: Family, monitor: Monitor, options: Options, analysis: Analysis) -> None:
        super().__init__(family, monitor, options)
        self._analysis = analysis

    def suits_short_path(self) -> bool:
        return True

    def extra_time(self) -> AbstractContextManager[None]:
        return self._monitor.control.beyond_the_limit()

    def begin(self) -> None:
        """No limit ends this set-up, so the first answer can wait until a run has need of rounds."""

    def _offer_first_answer(self) -> None:
        if self._analysis.first_answer is not None:
            self._monitor.offer(self._analysis.first_answer, "greedy")
            return
        subsolving = self.subsolving()
        with self.extra_time():
            self._analysis.first_answer = subsolving.run_first()

    def _presolve(self) -> Presolved:
        if self._analysis.presolved is not None:
            return self._analysis.presolved.reseeded(self._options)
        with self.extra_time():
            presolved = super()._presolve()
            presolved.prepare()
        self._analysis.presolved = presolved
        return presolved

    def formulation(self) -> Formulation:
        if self._analysis.formulation is None:
            with self.extra_time():
                self._analysis.formulation = super().formulation()
        return self._analysis.formulation.reseeded(self.presolved())

    def warn_of_rounding(self, formulation: Formulation | None) -> None:
        if not self._analysis.is_rounding_judged:
            with self.extra_time():
                super().warn_of_rounding(formulation)
            self._analysis.is_rounding_judged = True
