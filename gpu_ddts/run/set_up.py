"""The analysis of a problem, for several runs that differ in their seeds alone."""

from .._terms import Array
from ..core.control import Control
from ..core.model import Model
from ..core.options import Options
from ..presolve.formulations.choice import formulate, reformulated
from ..presolve.formulations.formulation import Formulation
from ..presolve.formulations.presolved import Presolved
from .first_answer import first_answers


class SharedSetUp:
    """The first run that needs a step takes it, on top of its own time limit."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds  # of all the runs together, of which optional steps get their shares
        self.is_judged = False  # whether a run has looked for rounding that is worth a warning
        self._first: Presolved | None = None
        self._answer: Array | None = None
        self._formulation: Formulation | None = None

    def presolved(self, model: Model, options: Options, control: Control) -> Presolved:
        if self._first is not None:
            return self._first.reseeded(options)
        with control.beyond_the_limit():
            presolved = Presolved(model, options)
            if model.degree > 2:
                _ = presolved.is_tiny or presolved.polynomial
            elif not presolved.is_solved:
                _ = presolved.pinned
        self._first = presolved
        return presolved

    def first_answer(self, presolved: Presolved, control: Control) -> Array:
        if self._answer is None:
            with control.beyond_the_limit():
                *_, self._answer = first_answers(presolved.model, presolved.key, lambda: presolved)
        return self._answer

    def formulation(self, presolved: Presolved, control: Control) -> Formulation:
        if self._formulation is None:
            with control.beyond_the_limit():
                self._formulation = formulate(presolved)
        return reformulated(self._formulation, presolved)
