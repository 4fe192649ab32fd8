"""Follows a search: lifts what it finds to the user's variables, and keeps its latest state."""

from collections.abc import Callable

import numpy as np

from .._terms import Array
from ..presolve.formulations.presolved import Presolved
from ..search.engine.loop import State
from .monitor import Monitor


class Tracker:
    def __init__(self, presolved: Presolved, monitor: Monitor, on_progress: Callable[[], None]) -> None:
        self.presolved, self._monitor, self._on_progress = presolved, monitor, on_progress
        self.state: State | None = None  # until the search is under way
        self._reported = -np.inf, False

    def found(self, score: int, side: Array, settled: bool) -> None:
        if (score, settled) > self._reported or (settled and not self._reported[1]):
            self._reported = score, settled
            self._monitor.offer(self.presolved.to_bits(side), wins_ties=settled)

    def worked(self, moves: int, sweeps: int) -> None:
        self._monitor.moves, self._monitor.sweeps = moves, sweeps
        self._on_progress()

    def reached(self, state: State) -> None:
        self.state, self._monitor.rounds = state, state.rounds
        self._on_progress()

    def elites(self) -> list[Array]:
        sides = self.state.strategy.elites.sides if self.state else ()
        return [self.presolved.to_bits(side) for side in sides]
