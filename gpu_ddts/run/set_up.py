"""The set-up of a problem, for several runs that differ in their seeds alone."""

from ..core.model import Model
from ..core.options import Options
from ..presolve.formulations.presolved import Presolved


class SharedSetUp:
    def __init__(self) -> None:
        self._first: Presolved | None = None

    def for_run(self, model: Model, options: Options) -> Presolved:
        if self._first is not None:
            return self._first.reseeded(options)
        presolved = Presolved(model, options)
        if model.degree > 2:
            _ = presolved.is_tiny or presolved.polynomial
        elif not presolved.is_solved:
            _ = presolved.pinned
        self._first = presolved
        return presolved
