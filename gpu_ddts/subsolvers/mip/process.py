"""HiGHS runs in a process of its own, since only a kill makes it keep to a time limit or to Ctrl-C."""

import atexit
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ...core.control import Control
from ...core.worker import ONE_THREAD, Worker, WorkerError
from . import highs

Answer = TypeVar("Answer")

# A worker sleeps so long after its run, in case another follows. To start one takes over half a second.
IDLE_SECONDS = 3.0
SAFE_SECONDS = 0.5  # before it ends by itself, a worker is no longer taken


class _IdleWorkers:
    """The workers that no subsolver has a turn on. All runs of this process share them."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._lock = threading.Lock()
        self._usable_until: dict[Worker, float] = {}

    def take(self) -> Worker | None:
        with self._lock:
            while self._usable_until:
                worker, usable_until = self._usable_until.popitem()
                if time.monotonic() < usable_until and worker.is_alive():
                    return worker
                worker.kill()
        return None

    def put(self, worker: Worker) -> None:
        with self._lock:
            self._usable_until[worker] = math.inf

    def rest(self) -> None:
        """Tell each to end by itself soon, so that no thread has to stay behind for that."""
        with self._lock:
            for worker, usable_until in self._usable_until.items():
                if usable_until == math.inf:
                    self._usable_until[worker] = time.monotonic() + IDLE_SECONDS - SAFE_SECONDS
                    worker.rest(IDLE_SECONDS)

    def kill(self) -> None:
        while worker := self.take():
            worker.kill()


_idle = _IdleWorkers()
atexit.register(_idle.kill)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.forget)


class Ended(Exception):
    """The call is no longer wanted."""


class Process:
    """One subsolver's access to HiGHS."""

    def __init__(self, control: Control, is_called_off: Callable[[], bool]) -> None:
        self._cores = control.cores
        self._is_called_off = is_called_off
        self._worker: Worker | None = None  # during a turn

    def _take_worker(self) -> Worker:
        worker = _idle.take()
        if worker:
            return worker
        self._worker = Worker(**ONE_THREAD)
        self.call(highs.load)
        return self._worker

    def _watch(self) -> None:
        if self._is_called_off():
            raise Ended

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Hold one of the run's cores, for calls and the work between them. Nothing may wait in here."""
        with self._cores.turn(self._is_called_off):
            self._watch()
            try:
                self._worker = self._take_worker()
                yield
            finally:
                if self._worker is not None and self._worker.is_alive():
                    _idle.put(self._worker)
                self._worker = None

    def call(self, function: Callable[[], Answer]) -> Answer | None:
        assert self._worker is not None
        self._watch()
        return self._worker.run_watched(function, self._watch)


@contextmanager
def process(control: Control, is_called_off: Callable[[], bool]) -> Iterator[Process]:
    """The block ends quietly once it is called off, and with a warning if HiGHS fails."""
    try:
        yield Process(control, is_called_off)
    except Ended:
        pass
    except WorkerError as error:
        control.warn(f"a process of HiGHS {error}, so the run went on without it")
    except OSError as error:
        control.warn(f"a process for HiGHS could not start, so the run went on without it: {error}")
    finally:
        _idle.rest()
