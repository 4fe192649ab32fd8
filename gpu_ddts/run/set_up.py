"""The set-up of a problem, for several runs that differ in their seeds alone."""

from ..core.model import Model
from ..core.options import Options
from ..presolve.formulations.presolved import Presolved


class SharedSetUp:
    def __init__(self) -> None:
        self.runs = 0  # that have had it
        self._first: Presolved | None = None

    def for_run(self, model: Model, options: Options) -> Presolved:
        if self._first is not None:
            self.runs += 1
            return self._first.reseeded(options)
        presolved = Presolved(model, options)
        if not presolved.is_solved:
            _ = presolved.pinned
        self._first, self.runs = presolved, 1
        return presolved
