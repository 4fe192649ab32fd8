"""A run's observer of its search."""

import math
from collections.abc import Callable

from .._terms import Array
from ..presolve.formulations.formulation import Formulation
from ..search.engine.state import State
from .monitor import Monitor


class Tracker:
    """It lifts what the search finds to the user's variables, and keeps the search's latest state."""

    def __init__(
        self, formulation: Formulation, monitor: Monitor, live: State, on_progress: Callable[[], None]
    ) -> None:
        """`live` is the state that the search changes."""
        self.formulation = formulation
        self.statistics = monitor.statistics
        self.state: State | None = None  # a copy to resume from, once the search is under way
        self._monitor = monitor
        self._on_progress = on_progress
        self._live = live
        self._inbox: list[Array] = []
        self._lifted_score = -math.inf  # of the last solution that was lifted
        self._is_lifted_settled = False

    def found(self, score: int, side: Array, arm: str, settled: bool) -> None:
        """A settled solution takes the place of an unsettled equal, so that timing decides no result."""
        has_just_settled = settled and not self._is_lifted_settled
        if score > self._lifted_score or has_just_settled:
            self._lifted_score = score
            self._is_lifted_settled = settled
            is_better = self._monitor.offer(self.formulation.lift(side), wins_ties=settled)
            if is_better and arm:
                self.statistics.add(arm, "arm", improvements=1)

    def worked(self, moves: int, sweeps: int) -> None:
        self._monitor.count_work(moves, sweeps)
        self._on_progress()

    def hand_over(self, bits: Array) -> None:
        """Leave a solution for the search, which takes it up between two rounds. Any thread may call this."""
        self._inbox[:] = [bits]

    def reached(self, state: State) -> None:
        if self._inbox:
            sides = self.formulation.project(self._inbox.pop())[None]
            self._live.strategy.adopt(self.formulation.problem.scores(sides), sides)
        self.state = state
        self._monitor.count_rounds(state.rounds)
        self._on_progress()

    def elites(self) -> list[Array]:
        sides = self.state.strategy.elites.sides if self.state else ()
        return [self.formulation.lift(side) for side in sides]
