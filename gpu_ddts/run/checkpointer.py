"""A run's checkpoint: where the run takes up, and when it is saved."""

import threading
import time
import zlib
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._errors import DeviceError
from .._terms import Array
from ..checkpoints import engine, schema
from ..core.files import FilePath
from ..core.model import Model
from ..core.options import Options
from ..presolve.constraints.narrowing import translated
from ..presolve.formulations.formulation import Formulation
from ..presolve.formulations.search_problem import SearchProblem
from ..search.engine.local import cpu_starts
from ..search.engine.state import State, first_state
from .monitor import Monitor
from .tracker import Tracker

CHECKPOINT_SECONDS = 5.0
CHECKPOINT_SHARE = 50  # a slow write lengthens the interval, so that it takes one part in so many at most
RETRY_FACTOR = 2  # a round that outlasted a run is tried again by one with so many times as long


class Checkpointer:
    """With no path, it resumes nothing and saves nothing. The file is in the bits of the `stated` model."""

    def __init__(self, path: FilePath | None, stated: Model, options: Options, monitor: Monitor) -> None:
        self._path, self._stated, self._monitor = path, stated, monitor
        self._saved = saved = schema.resumable(path, stated, options)
        self.options = options  # with the checkpoint's seed and starts
        self._due, self._lock = 0.0, threading.Lock()
        self._warm_starts: list[int] = []  # checksums of those that the search has had
        self._first_round = 0  # of this run
        self._is_bypassing = False  # the saved round, which would not end in time
        if saved:
            starts = saved.starts if saved.starts_chosen else options.starts
            self.options = replace(options, seed=saved.seed, starts=starts)
            monitor.offer(saved.best, "checkpoint")
            monitor.history, monitor.earlier_seconds = list(saved.history), saved.elapsed
            monitor.found_at = saved.history[-1][0] if saved.history else saved.elapsed
            monitor.rounds, monitor.moves, monitor.sweeps = saved.rounds, saved.moves, saved.sweeps

    def _in_the_bits_of_the_run(self, solutions: Array) -> list[Array]:
        return list(translated(solutions, self._stated, self._monitor.model))

    @property
    def elites(self) -> list[Array]:
        """The checkpoint's, if there is one."""
        return self._in_the_bits_of_the_run(self._saved.elites) if self._saved else []

    def _saved_state(self, problem: SearchProblem, initial: list[Array]) -> State | None:
        """None if the search should begin afresh from the solutions that are known."""
        saved, warn = self._saved and self._saved.engine, self._monitor.control.warn
        earlier = saved.description.get("warm_starts", []) if saved else []
        self._warm_starts = sorted({*earlier, *(zlib.crc32(bits.tobytes()) for bits in initial)})
        if not saved:
            return None
        going_on = "this run goes on from its best solution and elites, and may differ from an unbroken one"
        state = engine.restore(saved, engine.identity(problem))
        if state is None:
            how = "by another revision of the search, or after a set-up that had more or less time"
            warn(f"{self._path} was written {how}, so {going_on}")
        elif len(self._warm_starts) > len(earlier):
            warn(f"{self._path} was written without this warm start, so {going_on}")
        elif self._monitor.control.time_limit < RETRY_FACTOR * saved.description.get("outlasted", 0):
            warn(f"a round of {self._path} outlasts the time limit, so {going_on}: allow longer")
            self._is_bypassing = True
        elif self.options.rounds is not None or state.rounds == self._monitor.rounds:
            return state
        return None

    def first_state(self, formulation: Formulation, seed: int, initial: list[Array]) -> State:
        monitor, problem = self._monitor, formulation.problem
        if not (state := self._saved_state(problem, initial)):
            best = self._in_the_bits_of_the_run(self._saved.best[None]) if self._saved else []
            known = [*initial, *best, *self.elites]
            sides = np.array([formulation.project(bits) for bits in known])
            warm = (problem.scores(sides), sides) if known else None
            state = first_state(problem, self.options.strategy, seed, warm)
            state = replace(state, rounds=monitor.rounds, moves=monitor.moves, sweeps=monitor.sweeps)
        self._first_round = state.rounds
        return state

    def is_due(self) -> bool:
        return self._path is not None and time.perf_counter() >= self._due

    def save(self, seed: int, starts: int, tracker: Tracker | None, last: bool = False) -> None:
        with self._lock:
            path, began = self._path, time.perf_counter()
            if path is None or self._monitor.best is None:
                return
            if last and self._is_bypassing and self._monitor.control.reason == "time_limit":
                # What was cut short counts as a round, so the next run draws other random numbers.
                self._monitor.rounds = max(self._monitor.rounds, self._first_round + 1)
            try:
                schema.save(path, self._checkpoint(seed, starts, tracker))
            except OSError as error:
                cause = error.strerror or error
                self._monitor.control.warn(f"cannot write the checkpoint {path}: {cause}")
            ended = time.perf_counter()
            self._due = ended + max(CHECKPOINT_SECONDS, CHECKPOINT_SHARE * (ended - began))
            self._path = None if last else path

    def _engine(self, tracker: Tracker) -> schema.Engine | None:
        """A round that was bypassed stays, so a longer run can still repeat an unbroken one."""
        assert tracker.state is not None
        if self._is_bypassing and self._saved:
            return self._saved.engine
        control = self._monitor.control
        is_stuck = tracker.state.rounds == self._first_round and control.reason == "time_limit"
        with suppress(DeviceError):  # a failed GPU takes the engine part with it, but no more
            stored = engine.store(tracker.state, engine.identity(tracker.formulation.problem))
            outlasted = control.time_limit if is_stuck else 0
            stored.description.update(warm_starts=self._warm_starts, outlasted=outlasted)
            return stored
        return None

    def _checkpoint(self, seed: int, starts: int, tracker: Tracker | None) -> schema.Checkpoint:
        monitor, elites, own = self._monitor, self.elites, self._saved.engine if self._saved else None
        if tracker and tracker.state:
            elites, own = tracker.elites(), self._engine(tracker)
        with monitor.lock:
            assert monitor.best is not None
            counters = monitor.elapsed(), monitor.rounds, monitor.moves, monitor.sweeps
            history, solutions = list(monitor.history), np.array([monitor.best.bits, *elites], np.uint8)
        solutions = translated(solutions, monitor.model, self._stated)
        settings = self._stated.digest, self.options.strategy, seed, starts or cpu_starts(self.options)
        return schema.Checkpoint(*settings, *counters, history, solutions[0], solutions[1:], own, starts > 0)
