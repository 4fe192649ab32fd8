"""Follows a search: lifts what it finds to the user's variables, and keeps its latest state."""

import math
from collections.abc import Callable

from .._terms import Array
from ..presolve.formulations.formulation import Formulation
from ..search.engine.state import State
from .monitor import Monitor


class Tracker:
    def __init__(
        self, formulation: Formulation, monitor: Monitor, live: State, on_progress: Callable[[], None]
    ) -> None:
        """`live` is the state that the search changes."""
        self.formulation, self._monitor, self._on_progress = formulation, monitor, on_progress
        self._live, self._inbox = live, list[Array]()
        self.state: State | None = None  # until the search is under way
        self._score, self._is_settled = -math.inf, False  # of the last solution that was lifted

    def found(self, score: int, side: Array, settled: bool) -> None:
        """A settled solution takes the place of an unsettled equal, so that timing decides no result."""
        is_better, has_just_settled = score > self._score, settled and not self._is_settled
        if is_better or has_just_settled:
            self._score, self._is_settled = score, settled
            self._monitor.offer(self.formulation.lift(side), wins_ties=settled)

    def worked(self, moves: int, sweeps: int) -> None:
        self._monitor.moves, self._monitor.sweeps = moves, sweeps
        self._on_progress()

    def hand_over(self, bits: Array) -> None:
        """From any thread. The search takes it up between two rounds."""
        self._inbox[:] = [bits]

    def reached(self, state: State) -> None:
        if self._inbox:
            sides = self.formulation.project(self._inbox.pop())[None]
            self._live.strategy.adopt(self.formulation.problem.scores(sides), sides)
        self.state, self._monitor.rounds = state, state.rounds
        self._on_progress()

    def elites(self) -> list[Array]:
        sides = self.state.strategy.elites.sides if self.state else ()
        return [self.formulation.lift(side) for side in sides]
