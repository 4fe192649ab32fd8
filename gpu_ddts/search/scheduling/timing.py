"""The time that the host spends for an arm, on the loop's thread and on the threads that it hands work to."""

import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any


class TimedExecutor(Executor):
    """It passes tasks on to another executor, and notes how long each one runs."""

    def __init__(self, executor: Executor) -> None:
        self.untimed = executor
        self._seconds: deque[float] = deque()

    def _timed(self, task: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        began = time.perf_counter()
        try:
            return task(*arguments, **keywords)
        finally:
            self._seconds.append(time.perf_counter() - began)

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return self.untimed.submit(self._timed, task, *arguments, **keywords)

    def take_seconds(self) -> float:
        """Return the time of the tasks that have ended since the last call."""
        return sum(self._seconds.popleft() for _ in range(len(self._seconds)))
