"""An exact solver may hand a run a solution, a bound or a proof."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ..._terms import Array
from ...core.control import Control
from ...core.rational import Exact
from ..formulations.presolved import Presolved

BRIEF_WORK = 1 << 24  # a solver that needs no more runs before the search, and any other beside it
POLL_SECONDS = 0.01
ITERATING_SHARE = 0.5  # of the time limit; the rest is for a proof
HEAD_START_SECONDS = 0.2  # of the search, in which it usually finds a feasible start itself
HEAD_START_SHARE, LONGEST_HEAD_START = 0.25, 5.0  # of the time limit, and in seconds


class Finding(NamedTuple):
    best: Array | None = None  # the user's bits. No solution ranks higher on the weights that the solver had
    is_proof: bool = False  # whether it had the user's weights and rows exactly
    bound: Exact | None = None  # proven on the user's own problem
    solution: Array | None = None  # the user's bits, of which nothing is claimed
    is_infeasible: bool = False  # proven on the user's own rows
    method: str = "presolve"  # what the result says of its solution
    ranking: Sequence[Array] = ()  # with a proof: the `top` best solutions and the next, as far as they exist


@dataclass
class Budget:
    """What a solver polls. The run's clock stands still during compilation."""

    control: Control
    rounds: int | None = None  # of a run that must be repeatable
    best: Callable[[], Array | None] = lambda: None  # the run's best bits, if they are feasible
    method: Callable[[], str | None] = lambda: None  # what found those
    is_searching: Callable[[], bool] = lambda: True  # until then, the clock may be standing still
    forecast: Callable[[float], None] = lambda seconds: None  # tells the run how long a proof would take
    has_searched: Callable[[], bool] = lambda: True  # whether the search has a first result
    search_ended: threading.Event = field(default_factory=threading.Event)
    is_search_over: bool = False  # whether something other than its rounds ended it
    stop: Array = field(default_factory=lambda: np.zeros(1, np.uint8))  # once raised, no finding counts
    _is_over: threading.Event = field(default_factory=threading.Event)  # it ends a wait at once

    def call_off(self) -> None:
        self.stop[0] = 1
        self.search_ended.set()
        self._is_over.set()

    def seconds_at_hand(self) -> float:
        """Return the time of which a solver takes shares. A lone core must be back within the patience."""
        left = self.control.seconds_left()
        return min(left, self.control.horizon) if self.control.cores.count == 1 else left

    def is_spent(self) -> bool:
        """Whether it is time for a last finding, from what the solver has."""
        return self.is_search_over or self.control.clock.seconds() > ITERATING_SHARE * self.control.time_limit

    def is_called_off(self) -> bool:
        """Whether no further solution is wanted."""
        return bool(self.stop[0]) or self.control.reason not in (None, "rounds")

    def wait(self, seconds: float) -> bool:
        """On the run's clock, and until the search has begun. Return whether it was called off first.
        Never call it with a core in hand, which the search may be waiting for."""
        end = self.control.clock.seconds() + seconds
        while (self.control.clock.seconds() < end or not self.is_searching()) and not self.is_called_off():
            self._is_over.wait(POLL_SECONDS)
        return self.is_called_off()

    def give_head_start(self) -> None:
        """Wait before a long turn. On a lone core, the search gets to its first result if that comes soon."""
        self.wait(HEAD_START_SECONDS)
        end = self.control.clock.seconds() + min(HEAD_START_SHARE * self.control.horizon, LONGEST_HEAD_START)
        while self.control.cores.count == 1 and not self.has_searched():
            if self.control.clock.seconds() > end or self.wait(POLL_SECONDS):
                return


class ExactSolver(Protocol):
    def work(self, presolved: Presolved) -> float | None:
        """A cheap estimate of the steps that it would take, or None if it stands aside."""

    def findings(self, presolved: Presolved, budget: Budget) -> Iterator[Finding]:
        """This call is made on the run's thread, and loads any kernels. The iterator may run on another."""
