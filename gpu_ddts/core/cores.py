"""One rule for cores: the search and the exact solvers share them, and the search always gets its share.

A core is held only for work. Whoever has to wait for something gives its core back first.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

SEARCH_SHARE = 0.1  # of the time for which solvers have held all cores: so long the search then keeps one
POLL_SECONDS = 0.01


class Cores:
    """The threads that a run may keep busy."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.has_search = False  # whether a search takes its cores from here
        self._free = threading.Semaphore(count)
        self._queue = threading.Lock()
        self._changed = threading.Condition()
        self._solvers: deque[object] = deque()  # a ticket for each that waits for its turn
        self._lent = 0  # cores that solvers hold, or are next in line for
        self._all_lent_at: float | None = None
        self._owed_until = 0.0  # before this, the last core stays with the search

    @contextmanager
    def one(self) -> Iterator[None]:
        """Hold a core. Whoever waits holds the lock, so a thread that has just left cannot go before it."""
        with self._queue:
            self._free.acquire()
        try:
            yield
        finally:
            self._free.release()

    def _can_lend(self) -> bool:
        is_owed = self.has_search and time.perf_counter() < self._owed_until
        return self._lent + is_owed < self.count

    def _await_turn(self, is_called_off: Callable[[], bool]) -> bool:
        with self._changed:
            ticket = object()
            self._solvers.append(ticket)
            try:
                while not is_called_off():
                    if self._solvers[0] is ticket and self._can_lend():
                        self._lent += 1
                        return True
                    self._changed.wait(POLL_SECONDS)
                return False
            finally:
                self._solvers.remove(ticket)
                self._changed.notify_all()

    def _end_turn(self) -> None:
        with self._changed:
            if self._all_lent_at is not None:
                now = time.perf_counter()
                self._owed_until = now + SEARCH_SHARE * (now - self._all_lent_at)
                self._all_lent_at = None
            self._lent -= 1
            self._changed.notify_all()

    @contextmanager
    def turn(self, is_called_off: Callable[[], bool]) -> Iterator[bool]:
        """Lend a core to an exact solver. It yields False, and no core, if that is called off first."""
        if not self._await_turn(is_called_off):
            yield False
            return
        try:
            with self.one():
                if self._lent == self.count:
                    self._all_lent_at = time.perf_counter()
                yield True
        finally:
            self._end_turn()


class SharingExecutor(ThreadPoolExecutor):
    """The search's threads. Each task takes a core, so its tasks must not wait for each other."""

    def __init__(self, cores: Cores, name: str) -> None:
        super().__init__(cores.count, name)
        self._cores = cores
        cores.has_search = True

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return super().submit(self._cores.one()(task), *arguments, **keywords)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait, cancel_futures=cancel_futures)
        self._cores.has_search = False
