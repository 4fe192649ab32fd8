"""What the threads of a run share, whatever they work on: the clock, cores, stop flag and warnings."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from .cores import Cores
from .log import log
from .options import usable_cores

Answer = TypeVar("Answer")


class Clock:
    """A stopwatch that begins paused. One thread starts and pauses it, and any may read it."""

    def __init__(self) -> None:
        self._pauses = 1
        self._reading: tuple[float, float | None] = 0.0, None  # the seconds so far, and since when it runs

    def seconds(self) -> float:
        counted, since = self._reading
        return counted if since is None else counted + time.perf_counter() - since

    def pause(self) -> None:
        self._pauses += 1
        self._reading = self.seconds(), None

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
    """The state of one run that every thread may read, and through which any may end it."""

    def __init__(self, time_limit: float, threads: int | None = None, horizon: float = math.inf) -> None:
        self.horizon = horizon  # the seconds of which optional steps get their shares
        self.clock = Clock()
        self.time_limit = time_limit
        self.cores = Cores(threads or usable_cores())
        self.stop = np.zeros(1, np.uint8)  # which every kernel polls
        self.reason: str | None = None
        self.warnings: list[str] = []
        self.changed = threading.Event()
        self.interrupted = threading.Event()  # Ctrl-C, even after the end
        self._lock = threading.Lock()

    def seconds_left(self) -> float:
        return self.time_limit - self.clock.seconds()

    @contextmanager
    def beyond_the_limit(self) -> Iterator[None]:
        """Add the time of the block to the limit, for a set-up that several runs share."""
        limit = self.time_limit
        began = self.clock.seconds()
        self.time_limit = math.inf
        try:
            yield
        finally:
            self.time_limit = limit + self.clock.seconds() - began
            self.changed.set()

    def is_called_off(self) -> bool:
        """Say whether the user or the clock has ended the run. One that has met its goal may still work on a
        bound."""
        if not self.stop[0]:
            return False
        is_ended = self.reason in ("time_limit", "patience", "callback")
        return is_ended or self.interrupted.is_set() or self.seconds_left() <= 0

    def end(self, reason: str) -> None:
        """The first reason stands."""
        with self._lock:
            self.reason = self.reason or reason
            self.stop[0] = 1
        self.changed.set()

    def end_within(self, seconds: float) -> None:
        """Shorten the time limit, so that at most so many seconds are left."""
        self.time_limit = min(self.time_limit, self.clock.seconds() + seconds)

    def interrupt(self) -> None:
        self.interrupted.set()
        self.end("interrupted")

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            log.warning(message)


class Background(Future[Answer]):
    """Work on a thread of its own. Python does not wait for it at exit, so whoever begins it joins it."""

    def __init__(self, work: Callable[[], Answer], name: str) -> None:
        super().__init__()
        self._thread = threading.Thread(target=self._run, args=[work], name=name, daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], Answer]) -> None:
        try:
            self.set_result(work())
        except BaseException as error:
            self.set_exception(error)

    def join(self, seconds: float | None = None) -> bool:
        """Wait for its thread to end, and return whether it has."""
        if wait([self], seconds).done:  # Ctrl-C can leave `Thread.join` believing that a thread has ended
            self._thread.join()
        return self.done()
