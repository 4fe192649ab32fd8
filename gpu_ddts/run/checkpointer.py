"""A run's checkpoint: where the run takes up, and when it is saved."""

import threading
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._errors import DeviceError
from .._terms import Array
from ..checkpoints import engine, schema
from ..core.files import FilePath
from ..core.options import Options
from ..presolve.formulations.formulation import Formulation
from ..search.engine.state import State, first_state
from .monitor import Monitor
from .tracker import Tracker

CHECKPOINT_SECONDS = 5.0
CHECKPOINT_SHARE = 50  # a slow write lengthens the interval, so that it takes one part in so many at most


class Checkpointer:
    """With no path, it resumes nothing and saves nothing."""

    def __init__(self, path: FilePath | None, options: Options, monitor: Monitor) -> None:
        self._path, self._monitor = path, monitor
        self._saved = saved = schema.resumable(path, monitor.model, options)
        self.options = options  # with the checkpoint's seed and starts
        self.elites: list[Array] = []  # of the checkpoint
        self._due, self._lock = 0.0, threading.Lock()
        if saved:
            self.options = replace(options, seed=saved.seed, starts=saved.starts or None)
            self.elites = list(saved.elites)
            monitor.offer(saved.best)
            monitor.history, monitor.earlier_seconds = list(saved.history), saved.elapsed
            monitor.found_at = saved.history[-1][0] if saved.history else saved.elapsed
            monitor.rounds, monitor.moves, monitor.sweeps = saved.rounds, saved.moves, saved.sweeps

    def first_state(self, formulation: Formulation, seed: int, initial: list[Array]) -> State:
        saved, monitor, problem = self._saved, self._monitor, formulation.problem
        if saved and saved.engine:
            if state := engine.restore(saved.engine, engine.identity(problem)):
                return state
            going_on = "goes on from its best solution and elites, and may differ from an unbroken one"
            cause = f"{self._path} was written by another revision of the search"
            monitor.control.warn(f"{cause}, so this run {going_on}")
        known = [*initial, *([saved.best] if saved else []), *self.elites]
        sides = np.array([formulation.project(bits) for bits in known])
        warm = (problem.scores(sides), sides) if known else None
        state = first_state(problem, self.options.strategy, seed, warm)
        return replace(state, rounds=monitor.rounds, moves=monitor.moves, sweeps=monitor.sweeps)

    def is_due(self) -> bool:
        return self._path is not None and time.perf_counter() >= self._due

    def save(self, seed: int, starts: int, tracker: Tracker | None, last: bool = False) -> None:
        with self._lock:
            path, began = self._path, time.perf_counter()
            if path is None or self._monitor.best is None:
                return
            try:
                schema.save(path, self._checkpoint(seed, starts, tracker))
            except OSError as error:
                cause = error.strerror or error
                self._monitor.control.warn(f"cannot write the checkpoint {path}: {cause}")
            ended = time.perf_counter()
            self._due = ended + max(CHECKPOINT_SECONDS, CHECKPOINT_SHARE * (ended - began))
            self._path = None if last else path

    def _checkpoint(self, seed: int, starts: int, tracker: Tracker | None) -> schema.Checkpoint:
        monitor, elites, own = self._monitor, self.elites, self._saved.engine if self._saved else None
        if tracker and tracker.state:
            elites, own = tracker.elites(), None
            with suppress(DeviceError):  # a failed GPU takes the engine part with it, but no more
                own = engine.store(tracker.state, engine.identity(tracker.formulation.problem))
        with monitor.lock:
            assert monitor.best is not None
            counters = monitor.elapsed(), monitor.rounds, monitor.moves, monitor.sweeps
            found = list(monitor.history), monitor.best.bits
        rows = np.array(elites, np.uint8).reshape(len(elites), len(found[1]))
        settings = monitor.model.digest, self.options.strategy, seed, starts
        return schema.Checkpoint(*settings, *counters, *found, rows, own)
