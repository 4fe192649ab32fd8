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
from ..presolve.search_problems.base import SearchProblem
from ..search.engine.local import cpu_starts
from ..search.engine.state import State, first_state
from .monitor import Monitor
from .tracker import Tracker

CHECKPOINT_SECONDS = 5.0
CHECKPOINT_SHARE = 50  # a slow write lengthens the interval, so that it takes one part in so many at most
RETRY_FACTOR = 2  # a round that outlasted a run is tried again by one with so many times as long


class Checkpointer:
    """It resumes and saves one file, which is in the bits of the model as the user stated it.

    With no path, it resumes nothing and saves nothing.
    """

    def __init__(self, path: FilePath | None, stated: Model, options: Options, monitor: Monitor) -> None:
        self.has_file = path is not None
        self.options = options  # with the checkpoint's seed and starts
        self._path = path  # None once the last save is made
        self._stated = stated
        self._monitor = monitor
        self._saved = schema.resumable(path, stated, options)
        self._due = 0.0
        self._lock = threading.Lock()
        self._warm_starts: list[int] = []  # checksums of those that the search has had
        self._first_round = 0  # of this run
        self._is_bypassing = False  # whether it leaves out the saved round, which would not end in time
        if self._saved:
            starts = self._saved.starts if self._saved.starts_chosen else options.starts
            self.options = replace(options, seed=self._saved.seed, starts=starts)
            monitor.resume(self._saved)

    def _in_the_bits_of_the_run(self, solutions: Array) -> list[Array]:
        return list(translated(solutions, self._stated, self._monitor.model))

    @property
    def elites(self) -> list[Array]:
        """The checkpoint's elites, if there is one."""
        return self._in_the_bits_of_the_run(self._saved.elites) if self._saved else []

    def _saved_state(self, problem: SearchProblem, initial: list[Array]) -> State | None:
        """Return the state to resume, or None if the search should begin afresh from the known solutions."""
        saved = self._saved.engine if self._saved else None
        earlier_warm_starts = saved.description.get("warm_starts", []) if saved else []
        self._warm_starts = sorted({*earlier_warm_starts, *(zlib.crc32(bits.tobytes()) for bits in initial)})
        if not saved:
            return None
        control = self._monitor.control
        going_on = "this run goes on from its best solution and elites, and may differ from an unbroken one"
        state = engine.restore(saved, engine.identity(problem))
        if state is None:
            how = "by another revision of the search, or after a set-up that had more or less time"
            control.warn(f"{self._path} was written {how}, so {going_on}")
        elif len(self._warm_starts) > len(earlier_warm_starts):
            control.warn(f"{self._path} was written without this warm start, so {going_on}")
        elif control.time_limit < RETRY_FACTOR * saved.description.get("outlasted", 0):
            control.warn(f"a round of {self._path} outlasts the time limit, so {going_on}: allow longer")
            self._is_bypassing = True
        elif self.options.is_repeatable or state.rounds == self._monitor.rounds:
            return state
        return None

    def _fresh_state(self, formulation: Formulation, seed: int, initial: list[Array]) -> State:
        """Return a new search from all the known solutions, whose counters go on from the run's."""
        best = self._in_the_bits_of_the_run(self._saved.best[None]) if self._saved else []
        known = [*initial, *best, *self.elites]
        sides = np.array([formulation.project(bits) for bits in known])
        warm = (formulation.problem.scores(sides), sides) if known else None
        state = first_state(formulation.problem, self.options.strategy, seed, warm)
        monitor = self._monitor
        return replace(state, rounds=monitor.rounds, moves=monitor.moves, sweeps=monitor.sweeps)

    def first_state(self, formulation: Formulation, seed: int, initial: Array | None) -> State:
        """Return the state that the search begins in.

        `initial` has warm starts, in the stated model's bits.
        """
        warm_starts = [] if initial is None else self._in_the_bits_of_the_run(initial)
        state = self._saved_state(formulation.problem, warm_starts)
        state = state or self._fresh_state(formulation, seed, warm_starts)
        self._first_round = state.rounds
        return state

    def is_due(self) -> bool:
        return self._path is not None and time.perf_counter() >= self._due

    def save(self, seed: int, starts: int, tracker: Tracker | None, last: bool = False) -> None:
        """Write the file. `starts` is 0 while no device has told its default."""
        monitor = self._monitor
        with self._lock:
            path = self._path
            if path is None or monitor.best is None:
                return
            began = time.perf_counter()
            if last and self._is_bypassing and monitor.control.reason == "time_limit":
                # What was cut short counts as a round, so the next run draws other random numbers.
                monitor.count_rounds(max(monitor.rounds, self._first_round + 1))
            try:
                schema.save(path, self._checkpoint(seed, starts, tracker))
            except OSError as error:
                monitor.control.warn(f"cannot write the checkpoint {path}: {error.strerror or error}")
            ended = time.perf_counter()
            self._due = ended + max(CHECKPOINT_SECONDS, CHECKPOINT_SHARE * (ended - began))
            self._path = None if last else path

    def _engine(self, tracker: Tracker) -> schema.Engine | None:
        """A round that was bypassed stays, so that a longer run can still repeat an unbroken one."""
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
        monitor = self._monitor
        if tracker and tracker.state:
            elites = tracker.elites()
            engine_part = self._engine(tracker)
        else:
            elites = self.elites
            engine_part = self._saved.engine if self._saved else None
        with monitor.lock:
            assert monitor.best is not None
            counters = monitor.elapsed(), monitor.rounds, monitor.moves, monitor.sweeps
            history = list(monitor.history)
            solutions = np.array([monitor.best.bits, *elites], np.uint8)
        solutions = translated(solutions, monitor.model, self._stated)
        settings = self._stated.digest, self.options.strategy, seed, starts or cpu_starts(self.options)
        return schema.Checkpoint(
            *settings, *counters, history, solutions[0], solutions[1:], engine_part, starts > 0
        )
