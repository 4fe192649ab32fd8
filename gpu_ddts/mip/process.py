"""HiGHS runs in a process of its own, since only a kill makes it keep to a time limit or to Ctrl-C."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from typing import TypeVar

from ..core.control import in_background
from ..core.cores import Cores
from ..core.worker import Worker
from ..presolve.exact.solver import POLL_SECONDS
from . import highs

Answer = TypeVar("Answer")

IDLE_SECONDS = 3.0  # for which a worker waits for another run. To start one takes over half a second

_idle: list[Worker] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def _retire(worker: Worker) -> None:
    with suppress(ValueError):  # a run has taken it
        _idle.remove(worker)
        worker.kill()


class Ended(Exception):
    """The call is no longer wanted, or its process has died."""


class Process:
    def __init__(self, cores: Cores, is_called_off: Callable[[], bool]) -> None:
        self._cores, self._is_called_off = cores, is_called_off
        self._worker: Worker | None = None

    def _take_worker(self) -> Worker:
        with suppress(IndexError):
            while not (worker := _idle.pop()).is_alive():
                worker.kill()
            return worker
        return Worker(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Calls are made within a turn on one of the run's cores."""
        with self._cores.one():
            if self._is_called_off():
                raise Ended
            if self._worker is None:
                self._worker = self._take_worker()
                self.call(highs.load)
            yield

    def call(self, function: Callable[[], Answer]) -> Answer | None:
        worker, answers = self._worker, list[Answer | None]()
        if worker is None or self._is_called_off():
            raise Ended
        outcome = in_background(lambda: answers.append(worker.run(function)), "gpu-ddts-highs")
        while wait([outcome], POLL_SECONDS).not_done and not self._is_called_off():
            pass
        if outcome.done() and worker.is_alive():
            outcome.result()
            return answers[0]
        self._worker = None
        worker.kill()
        raise Ended

    def close(self) -> None:
        if self._worker is not None:
            _idle.append(self._worker)
            timer = threading.Timer(IDLE_SECONDS, _retire, [self._worker])
            timer.daemon, self._worker = True, None
            timer.start()


@contextmanager
def process(cores: Cores, is_called_off: Callable[[], bool]) -> Iterator[Process]:
    """The block ends quietly once it is called off. A system that starts no process goes without HiGHS."""
    own = Process(cores, is_called_off)
    try:
        with suppress(Ended, OSError):
            yield own
    finally:
        own.close()
