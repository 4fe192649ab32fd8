"""What a run does before it searches: narrow its integers, give a first answer, presolve and formulate."""

from contextlib import AbstractContextManager, nullcontext

from ..core.limits import SHORT_PATH_SIZE, SHORT_PATH_WORK
from ..core.model import Model
from ..core.options import Options
from ..core.polling import poll, polled
from ..presolve.constraints.narrowing import count_wide, narrowed
from ..presolve.formulations.choice import formulate
from ..presolve.formulations.formulation import Formulation
from ..presolve.formulations.presolved import Presolved, is_tiny
from . import advice
from .first_answer import first_answers
from .monitor import Monitor


def is_small(model: Model) -> bool:
    """Say whether all the steps before its rounds take only milliseconds."""
    return model.rows is None and model.size <= SHORT_PATH_SIZE and model.pass_work <= SHORT_PATH_WORK


class SetUp:
    """The set-up of one run, within its time limit. It takes each step once."""

    def __init__(self, monitor: Monitor, options: Options) -> None:
        self._monitor = monitor
        self._options = options
        self._presolved: Presolved | None = None
        self._has_answered = False

    def suits_short_path(self) -> bool:
        return is_small(self._monitor.model)

    def extra_time(self) -> AbstractContextManager[None]:
        """Return the context for a step whose outcome other runs may share."""
        return nullcontext()

    def begin(self) -> None:
        """Propagation narrows integers before the first answer, and a linear program only after it."""
        monitor = self._monitor
        with polled(monitor.control, monitor.control.interrupted.is_set):
            self._go_on_with(narrowed(monitor.model, combines=False))
        self.answer_early()
        if (wide := count_wide(monitor.model)) and not monitor.control.stop[0]:
            model = narrowed(monitor.model)
            if count_wide(model) < wide:
                self._go_on_with(model)

    def _go_on_with(self, model: Model) -> None:
        if model is not self._monitor.model:
            self._monitor.narrow(model)
            self._presolved = None
            self._has_answered = False

    def answer_early(self) -> None:
        """A small problem's opening answers sooner, and the published method has no additions."""
        model = self._monitor.model
        has_opening = is_small(model) or is_tiny(model, self._options)
        if not (self._has_answered or has_opening or self._options.strategy == "paper"):
            self.answer()

    def answer(self) -> None:
        """Offer the first answer. A late one is better than none, so until then only Ctrl-C ends this."""
        monitor = self._monitor
        control = monitor.control

        def is_stopped() -> bool:
            return control.interrupted.is_set() if monitor.best is None else control.is_called_off()

        with polled(control, is_stopped):
            poll()
            self._offer_first_answers()
        self._has_answered = True

    def _offer_first_answers(self) -> None:
        for bits in first_answers(self._monitor.model, self._options.seed or 0, self.presolved):
            is_forced = self._presolved is not None and self._presolved.is_settled
            self._monitor.offer(bits, "presolve" if is_forced else "greedy")

    def presolved(self) -> Presolved:
        if self._presolved is None:
            self._presolved = self._presolve()
        return self._presolved

    def _presolve(self) -> Presolved:
        return Presolved(self._monitor.model, self._options)

    def formulation(self) -> Formulation:
        return formulate(self.presolved())

    def warn_of_rounding(self, formulation: Formulation | None) -> None:
        advice.warn_of_rounding(self._monitor, self.presolved(), formulation)
