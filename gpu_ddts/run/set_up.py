"""What a run does before it searches: narrow its integers, give a first answer, presolve and formulate."""

from contextlib import AbstractContextManager, nullcontext

from ..core.model import Model
from ..core.options import Options
from ..core.polling import poll, polled
from ..families.family import Family
from ..presolve.constraints.narrowing import count_wide, narrowed
from ..presolve.formulations.formulation import Formulation
from ..presolve.presolved.base import Presolved
from ..subsolvers.seam.budget import Budget
from . import advice
from .monitor import Monitor
from .subsolving import Subsolving


class SetUp:
    """The set-up of one run, within its time limit. It takes each step once."""

    def __init__(self, family: Family, monitor: Monitor, options: Options) -> None:
        self._family = family
        self._monitor = monitor
        self._options = options
        self._presolved: Presolved | None = None
        self._has_answered = False

    def suits_short_path(self) -> bool:
        return self.presolved().is_small

    def extra_time(self) -> AbstractContextManager[None]:
        """Return the context for a step whose outcome other runs may share."""
        return nullcontext()

    def begin(self) -> None:
        """Narrow the integers and give the first answer.

        Propagation narrows them before that answer, and a linear program, which takes longer, only after it.
        """
        monitor = self._monitor
        with polled(monitor.control, monitor.control.interrupted.is_set):
            self._go_on_with(narrowed(monitor.model, combines=False))
        self.answer_early()
        wide = count_wide(monitor.model)
        if wide and not monitor.control.stop[0]:
            model = narrowed(monitor.model)
            if count_wide(model) < wide:
                self._go_on_with(model)

    def _go_on_with(self, model: Model) -> None:
        if model is not self._monitor.model:
            self._monitor.narrow(model)
            self._presolved = None
            self._has_answered = False

    def answer_early(self) -> None:
        """Give the first answer, unless an opening or enumeration is quicker, or this is the paper's."""
        presolved = self.presolved()
        is_needless = presolved.is_small or presolved.is_tiny or self._options.strategy == "paper"
        if not (self._has_answered or is_needless):
            self.answer()

    def answer(self) -> None:
        """Give the first answer. A late one is better than none, so until then only Ctrl-C ends this."""
        monitor = self._monitor
        control = monitor.control

        def is_stopped() -> bool:
            return control.interrupted.is_set() if monitor.best is None else control.is_called_off()

        with polled(control, is_stopped):
            poll()
            self._offer_first_answer()
        self._has_answered = True

    def _offer_first_answer(self) -> None:
        self.subsolving().run_first()

    def presolved(self) -> Presolved:
        if self._presolved is None:
            self._presolved = self._presolve()
        return self._presolved

    def _presolve(self) -> Presolved:
        return self._family.presolve(self._monitor.model, self._options)

    def subsolving(self) -> Subsolving:
        """Return the family's subsolvers, ready to run on the problem as it now stands."""
        monitor = self._monitor
        budget = Budget(
            monitor.control,
            self._options.rounds,
            incumbent=monitor.incumbent,
            found_by=lambda: monitor.found_by,
            bound=monitor.exact_bound,
            has_searched=monitor.has_searched,
            forecast=monitor.expect_proof_in,
            extra_time=self.extra_time,
            warn_of_rounding=self.warn_of_rounding,
        )
        return Subsolving(self._family, self.presolved(), monitor, budget)

    def formulation(self) -> Formulation:
        return self._family.formulate(self.presolved())

    def warn_of_rounding(self, formulation: Formulation | None) -> None:
        """Judge the weights that this formulation has, or else those of the subsolvers."""
        advice.warn_of_rounding(self._monitor, formulation or self.presolved())
