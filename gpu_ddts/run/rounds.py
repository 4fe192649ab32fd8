"""The search of one run: where it runs, what it starts from, and when it is saved."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from .._errors import DeviceError
from .._terms import Array
from ..backends.devices import CPU, Device
from ..core.compilation import loading
from ..core.options import Options
from ..core.polling import poll
from ..presolve.formulations.formulation import Formulation
from ..search.engine.local import LocalSearcher, cpu_starts
from ..search.engine.loop import Searcher
from ..search.scheduling.lineup import lineup_of
from .checkpointer import Checkpointer
from .monitor import Monitor
from .tracker import Tracker


class Rounds:
    """It runs the rounds on this machine or on a cluster, and knows how far they have come."""

    def __init__(
        self,
        monitor: Monitor,
        options: Options,
        checkpointer: Checkpointer,
        initial: Array | None,
        scheduler: Any,
        device: Device | None,
    ) -> None:
        assert options.seed is not None
        self._monitor = monitor
        self._options = options
        self._seed = options.seed
        self._checkpointer = checkpointer
        self._initial = initial
        self._scheduler = scheduler
        self._device = device
        self._searcher: Searcher | None = None
        self._tracker: Tracker | None = None

    @property
    def are_on_a_cluster(self) -> bool:
        return self._scheduler is not None

    @property
    def formulation(self) -> Formulation | None:
        """The one that is searched, once the search has been handed it."""
        return self._tracker.formulation if self._tracker else None

    @property
    def device_name(self) -> str:
        return self._searcher.name if self._searcher else CPU.name

    @property
    def starts(self) -> int:
        """The trajectories of a round. If no device has told its default yet, they are the CPU's."""
        return self._chosen_starts() or cpu_starts(self._options)

    def _chosen_starts(self) -> int:
        return self._searcher.starts if self._searcher else self._options.starts or 0

    def _begun_tracker(self) -> Tracker | None:
        tracker = self._tracker
        return tracker if tracker and tracker.state else None

    def have_begun(self) -> bool:
        return self._begun_tracker() is not None

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Check the device, or connect to the cluster. The clock stands still meanwhile."""
        control = self._monitor.control
        with ExitStack() as stack:
            with loading():
                if self.are_on_a_cluster:
                    from ..cluster.coordinator import connected

                    self._searcher = stack.enter_context(connected(self._scheduler, self._options, control))
                else:
                    is_part = self._checkpointer.has_file
                    self._searcher = LocalSearcher(self._options, control, self._device, is_part)
            yield

    def _load_what_reporting_needs(self, formulation: Formulation) -> None:
        """No kernel may be loaded once the search has begun, since the clock would stand still meanwhile."""
        model = self._monitor.model
        bits = formulation.lift(np.zeros(formulation.problem.size, np.uint8))
        if self._monitor.best is None:
            model.value(bits)
        if self._options.top > 1:
            model.flip_gains(bits)

    def search(self, formulation: Formulation) -> None:
        """Search until the run ends. A device that fails on the way leaves the best so far."""
        assert self._searcher is not None
        monitor = self._monitor
        with loading():
            lineup_of(formulation.problem)
        state = self._checkpointer.first_state(formulation, self._seed, self._initial)
        self._load_what_reporting_needs(formulation)
        poll()
        self._tracker = Tracker(formulation, monitor, state, self._save_if_due)
        try:
            self._searcher.search(formulation.problem, self._options, state, self._tracker)
        except DeviceError as error:
            if monitor.best is None or not self.have_begun():
                raise
            monitor.control.warn(f"{error}; the result is the best found before that")
            monitor.control.end("device_error")

    def hand_over(self, bits: Array) -> None:
        """Give the search a subsolver's solution. Any thread may call this."""
        tracker = self._tracker
        if tracker:
            tracker.hand_over(bits)

    def elites(self) -> list[Array]:
        """Return the search's elites in the user's bits, or else the checkpoint's."""
        tracker = self._begun_tracker()
        return tracker.elites() if tracker else self._checkpointer.elites

    def _save_if_due(self) -> None:
        if self._checkpointer.is_due():
            self._checkpointer.save(self._seed, self._chosen_starts(), self._tracker)

    def save_for_good(self) -> None:
        self._checkpointer.save(self._seed, self._chosen_starts(), self._begun_tracker(), last=True)

    def release(self) -> None:
        """Give back the device memory that no state refers to any more."""
        if self._searcher:
            self._searcher.release()

    def forget(self) -> None:
        """Drop the search's state, which holds buffers on the device and refers back to this object."""
        self._tracker = None
        self.release()
