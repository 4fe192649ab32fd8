"""The steps of one run. They have a thread of their own, so that the caller's stays free to stop them."""

import secrets
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import DeviceError, InputError
from .._result import Result
from .._terms import Array
from ..backends.devices import Device, choose_device
from ..core.compilation import compiling_off
from ..core.control import Control
from ..core.files import FilePath
from ..core.model import Model
from ..core.options import Options
from ..presolve.formulations.presolved import Presolved
from ..search.engine.local import LocalSearcher
from ..search.engine.searcher import Searcher
from .checkpointer import Checkpointer
from .monitor import Monitor
from .neighbourhood import greedy, polish
from .outcome import result_of
from .tracker import Tracker

GREEDY_TERMS = 1 << 20  # from here on, set-up takes long enough for an answer before it to be worth having


class Job:
    def __init__(
        self,
        model: Model,
        options: Options,
        initial: Array | None = None,
        checkpoint_path: FilePath | None = None,
        scheduler: Any = None,
        device: Device | None = None,
    ) -> None:
        if model.rows is not None and options.strategy == "paper":
            raise InputError("the strategy 'paper' knows no constraints: use 'auto'")
        self.control = Control(options.seconds)
        self.monitor = Monitor(model, self.control, options.target)
        self._checkpointer = Checkpointer(checkpoint_path, options, self.monitor)
        options = self._checkpointer.options
        self._seed = secrets.randbits(32) if options.seed is None else options.seed
        self._options = replace(options, seed=self._seed)
        self._scheduler, self._device = scheduler, device
        self._searcher: Searcher | None = None
        self._tracker: Tracker | None = None
        self._initial = [] if initial is None else list(initial)
        for bits in self._initial:  # now, so that Ctrl-C during compilation cannot return less
            self.monitor.offer(bits)

    def is_searching(self) -> bool:
        """Before that, the job is in steps that cannot be interrupted, and that leave nothing to wait for."""
        return self._tracker is not None and self._tracker.state is not None

    def run(self) -> None:
        with compiling_off(self.control.clock), self._open_searcher() as self._searcher:
            self.control.clock.start()
            if not self.control.stop[0]:
                self._solve(self._searcher)

    @contextmanager
    def _open_searcher(self) -> Iterator[Searcher]:
        if self._scheduler is None:
            device = self._device or choose_device(self._options.device)
            yield LocalSearcher(device, self._options, self.control)
        else:
            from ..cluster.coordinator import connected

            with connected(self._scheduler, self._options, self.control) as searcher:
                yield searcher

    def _solve(self, searcher: Searcher) -> None:
        monitor, model = self.monitor, self.monitor.model
        is_slow = len(model.terms.weights) >= GREEDY_TERMS and self._options.strategy == "auto"
        if is_slow and monitor.best is None and model.rows is None:
            monitor.offer(greedy(model))
        presolved = Presolved(model, self._options)
        if (solution := presolved.exact_solution()) is not None:
            self._accept(solution, presolved.encoding.exact)
        if (solution is not None or not self.control.stop[0]) and (step := presolved.rounding()):
            self.control.warn(
                f"the search has the weights rounded to multiples of about {float(step):.2g}, and may miss"
                " smaller differences; the objective is still that of your own weights"
            )
        with self._bounding(presolved):
            if not self.control.stop[0]:
                self._search(searcher, presolved)
        if monitor.best is None or (solution is None and self._tracker is None):
            return
        if model.rows is None and presolved.is_rounded():
            monitor.offer(polish(model, monitor.best.bits), wins_ties=True)
        if broken := presolved.broken_recovered_rows(monitor.best.bits):
            self.control.warn(
                f"the best solution breaks {broken} of the constraints that this model seems to hold as"
                " penalties: the penalty may be too weak"
            )

    def _accept(self, solution: Array, exact: bool) -> None:
        """What presolve or enumeration found to be the best."""
        monitor = self.monitor
        with monitor.lock:
            monitor.proven = exact
            monitor.offer(solution)
        if monitor.is_optimal() and self._options.bound:
            monitor.offer_bound(monitor.model.objective(solution))
        self.control.end("infeasible" if monitor.model.violations(solution) else "exhausted")

    def _bounding(self, presolved: Presolved) -> AbstractContextManager[None]:
        if not self._options.bound or self.monitor.proven:
            return nullcontext()
        with self.control.clock.paused():
            from ..relaxation import alongside, low_rank_sdp

            low_rank_sdp.load_kernels()
        return alongside.bounding(presolved, self.control, self.monitor.offer_bound)

    def _search(self, searcher: Searcher, presolved: Presolved) -> None:
        def save_if_due() -> None:
            if self._checkpointer.is_due():
                self._checkpointer.save(self._seed, searcher.starts, self._tracker)

        state = self._checkpointer.first_state(presolved, self._seed, self._initial)
        with self.control.clock.paused():  # loads the kernels that lift and evaluate a solution
            presolved.model.objective(presolved.to_bits(np.zeros(presolved.space.size, np.uint8)))
        self._tracker = Tracker(presolved, self.monitor, save_if_due)
        try:
            searcher.search(presolved.space, self._options, state, self._tracker)
        except DeviceError as error:
            if self.monitor.best is None or not self.is_searching():
                raise
            self.control.warn(f"{error}; the result is the best found before that")
            self.control.end("device_error")

    def finish(self) -> Result:
        """Save and report. `run` need not have returned: what it does from now on has no effect."""
        searcher, tracker = self._searcher, self._tracker if self.is_searching() else None
        starts = searcher.starts if searcher else self._options.starts or 0
        self._checkpointer.save(self._seed, starts, tracker, last=True)
        elites = tracker.elites() if tracker and self._options.top > 1 else self._checkpointer.elites
        return result_of(self.monitor, self._options, searcher.name if searcher else "cpu", starts, elites)
