"""The threads that a run may use, where the search and an exact solver share them."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any


class Cores:
    def __init__(self, count: int) -> None:
        self.count, self._free, self._queue = count, threading.Semaphore(count), threading.Lock()

    @contextmanager
    def one(self) -> Iterator[None]:
        """Whoever waits holds the lock, so a thread that has just left cannot go before it."""
        with self._queue:
            self._free.acquire()
        try:
            yield
        finally:
            self._free.release()


class SharingExecutor(ThreadPoolExecutor):
    """Each task takes a core, so its tasks must not wait for each other."""

    def __init__(self, cores: Cores, name: str) -> None:
        super().__init__(cores.count, name)
        self._cores = cores

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return super().submit(self._cores.one()(task), *arguments, **keywords)
