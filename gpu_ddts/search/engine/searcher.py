"""What a run asks of a search, be it on this machine or on a cluster."""

from typing import Protocol

from ...core.options import Options
from ...presolve.formulations.search_problem import SearchProblem
from .loop import Observer
from .state import State


class Searcher(Protocol):
    """It is made with the run's `Control`."""

    name: str  # the result's `device`
    starts: int  # in each round; 0 while that is unknown

    def search(self, problem: SearchProblem, options: Options, state: State, observer: Observer) -> None:
        """Go on from `state` until the control ends the run, or the rounds are done and this ends it."""
