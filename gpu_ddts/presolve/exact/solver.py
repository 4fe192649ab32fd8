"""An exact solver may hand a run a solution, a bound or a proof."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ..._terms import Array
from ...core.control import Control
from ...core.rational import Exact
from ..formulations.presolved import Presolved

BRIEF_WORK = 1 << 24  # a solver that needs no more runs before the search, and any other beside it
ITERATING_SHARE = 0.5  # of the time limit; the rest is for a proof


class Finding(NamedTuple):
    best: Array | None = None  # the user's bits. No solution ranks higher on the weights that the solver had
    is_proof: bool = False  # whether it had the user's weights and rows exactly
    bound: Exact | None = None  # proven on the user's own problem


@dataclass
class Budget:
    """What a solver polls. The run's clock stands still during compilation."""

    control: Control
    is_search_over: bool = False
    stop: Array = field(default_factory=lambda: np.zeros(1, np.uint8))  # once raised, no finding counts

    def is_spent(self) -> bool:
        """Whether it is time for a last finding, from what the solver has."""
        return self.is_search_over or self.control.clock.seconds() > ITERATING_SHARE * self.control.time_limit


class ExactSolver(Protocol):
    def work(self, presolved: Presolved) -> float | None:
        """A cheap estimate of the steps that it would take, or None if it stands aside."""

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        """This call is made on the run's thread, and loads any kernels. The iterator may run on another."""
