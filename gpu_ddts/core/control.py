"""What the threads of a run share, whatever they work on: the clock, cores, stop flag and warnings."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager

import numpy as np

from .cores import Cores
from .log import log
from .options import usable_cores


class Clock:
    """One thread starts and pauses it, and any may read it."""

    def __init__(self) -> None:
        self._pauses = 1
        self._reading: tuple[float, float | None] = 0.0, None  # the seconds so far, and since when it runs

    def seconds(self) -> float:
        counted, since = self._reading
        return counted if since is None else counted + time.perf_counter() - since

    def pause(self) -> None:
        self._pauses, self._reading = self._pauses + 1, (self.seconds(), None)

    def start(self) -> None:
        self._pauses -= 1
        if not self._pauses:
            self._reading = self._reading[0], time.perf_counter()

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.start()


class Control:
    def __init__(self, time_limit: float, threads: int | None = None) -> None:
        self.clock, self.time_limit, self.cores = Clock(), time_limit, Cores(threads or usable_cores())
        self.stop = np.zeros(1, np.uint8)  # which every kernel polls
        self.reason: str | None = None
        self.warnings: list[str] = []
        self.changed = threading.Event()
        self.interrupted = threading.Event()  # Ctrl-C, even after the end
        self._lock = threading.Lock()

    def seconds_left(self) -> float:
        return self.time_limit - self.clock.seconds()

    def end(self, reason: str) -> None:
        """The first reason stands."""
        with self._lock:
            self.reason = self.reason or reason
            self.stop[0] = 1
        self.changed.set()

    def interrupt(self) -> None:
        self.interrupted.set()
        self.end("interrupted")

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            log.warning(message)


def in_background(work: Callable[[], None], name: str) -> Future[None]:
    """Python waits for an executor's threads when it exits, but not for this one."""
    outcome: Future[None] = Future()

    def run() -> None:
        try:
            work()
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name=name, daemon=True).start()
    return outcome
