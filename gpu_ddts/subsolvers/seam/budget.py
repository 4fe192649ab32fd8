"""The time that a subsolver has, and what it may know of its run."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field

import numpy as np

from ..._terms import Array
from ...core.control import Control
from ...core.rational import Exact
from ...presolve.formulations.formulation import Formulation

POLL_SECONDS = 0.01
ITERATING_SHARE = 0.5  # of the time limit. The rest is for a proof
HEAD_START_SECONDS = 0.2  # in so long, the search usually finds a feasible start itself
# On a lone core, the search may take this share of the time limit for its first result, up to so long.
HEAD_START_SHARE = 0.25
LONGEST_HEAD_START_SECONDS = 5.0
# A proof that nobody asked for may expect to need this share of the time left, up to so many seconds.
UNASKED_SHARE = 0.8
UNASKED_SECONDS = 600
ASKED_FACTOR = 20  # any other may expect so many times the time left, since a forecast can be far off


@dataclass
class Budget:
    """What the subsolvers of one run poll and ask. The run's clock stands still during compilation."""

    control: Control
    rounds: int | None = None  # the limit of a run that must be repeatable
    incumbent: Callable[[], Array | None] = lambda: None  # gives the run's best bits, if they are feasible
    found_by: Callable[[], str | None] = lambda: None  # names the method that found those
    bound: Callable[[], Exact | None] = lambda: None  # gives the run's best bound on the objective
    is_searching: Callable[[], bool] = lambda: True  # until it is, the clock may be standing still
    has_searched: Callable[[], bool] = lambda: True  # says whether the search has a first result
    forecast: Callable[[float], None] = lambda seconds: None  # tells the run how long a proof would take
    extra_time: Callable[[], AbstractContextManager[None]] = nullcontext  # for work that runs share
    warn_of_rounding: Callable[[Formulation], None] = lambda formulation: None
    stop: Array = field(default_factory=lambda: np.zeros(1, np.uint8))  # once it is raised, no finding counts

    def __post_init__(self) -> None:
        self._search_ended = threading.Event()
        self._is_search_cut_short = False
        self._called_off = threading.Event()
        self.at_work: set[str] = set()  # the names of the subsolvers beside the search that have not ended
        self.closing_the_gap: str | None = None  # the one whose bound is fast approaching the optimum
        self._waited = defaultdict[threading.Thread, float](float)

    @property
    def is_repeatable(self) -> bool:
        """Whether timing must not decide anything."""
        return self.rounds is not None

    @property
    def has_search_ended(self) -> bool:
        return self._search_ended.is_set()

    def end_search(self) -> None:
        """Tell the subsolvers that the search is over. Unless it has made all its rounds, they must hurry."""
        self._is_search_cut_short = self.control.reason != "rounds"
        self._search_ended.set()

    def call_off(self) -> None:
        self.stop[0] = 1
        self._search_ended.set()
        self._called_off.set()

    def seconds_at_hand(self) -> float:
        """Return the time of which a subsolver takes shares. A lone core must be back within the patience."""
        left = self.control.seconds_left()
        return min(left, self.control.horizon) if self.control.cores.count == 1 else left

    def seconds_for_a_proof(self, is_asked: bool) -> float:
        """Return the time that a proof may expect to need, and still be tried."""
        left = self.control.seconds_left()
        return ASKED_FACTOR * left if is_asked else min(UNASKED_SHARE * left, UNASKED_SECONDS)

    def is_spent(self) -> bool:
        """Say whether it is time for a last finding, from what the subsolver has."""
        is_late = self.control.clock.seconds() > ITERATING_SHARE * self.control.time_limit
        return self._is_search_cut_short or is_late

    def is_called_off(self) -> bool:
        """Say whether no further solution is wanted."""
        return bool(self.stop[0]) or self.control.reason not in (None, "rounds")

    @contextmanager
    def _waiting(self) -> Iterator[None]:
        began = self.control.clock.seconds()
        yield
        self._waited[threading.current_thread()] += self.control.clock.seconds() - began

    def seconds_waited(self) -> float:
        """Return how long the calling thread has waited in the methods below."""
        return self._waited[threading.current_thread()]

    def wait(self, seconds: float) -> bool:
        """Wait so long on the run's clock, and until the search has begun. Return whether it was called off.

        Never call this with the only core in hand, which the search may be waiting for.
        """
        end = self.control.clock.seconds() + seconds
        with self._waiting():
            while not self.is_called_off() and (
                self.control.clock.seconds() < end or not self.is_searching()
            ):
                self._called_off.wait(POLL_SECONDS)
        return self.is_called_off()

    @contextmanager
    def turn(self, is_called_off: Callable[[], bool]) -> Iterator[bool]:
        """Borrow a core, and begin once the search has. It yields False if it is called off first.

        A round can keep its cores for seconds, so this may take one ahead of the search. With a lone core,
        call `wait` first.
        """
        with ExitStack() as stack:
            with self._waiting():
                has_core = stack.enter_context(self.control.cores.turn(is_called_off))
            if has_core:
                self.wait(0)
            yield has_core and not is_called_off()

    def give_way(self, is_another_ahead: Callable[[], bool]) -> None:
        """Wait while another subsolver should go first, but only until it is time for a last finding."""
        while is_another_ahead() and not self.is_spent():
            if self.wait(POLL_SECONDS):
                return

    def wait_for_the_search(self) -> None:
        """Wait until the search has ended."""
        with self._waiting():
            self._search_ended.wait()

    def give_head_start(self) -> None:
        """Wait before a long turn. On a lone core, the search gets to its first result if that comes soon."""
        self.wait(HEAD_START_SECONDS)
        longest = min(HEAD_START_SHARE * self.control.horizon, LONGEST_HEAD_START_SECONDS)
        end = self.control.clock.seconds() + longest
        while self.control.cores.count == 1 and not self.has_searched():
            if self.control.clock.seconds() > end or self.wait(POLL_SECONDS):
                return
