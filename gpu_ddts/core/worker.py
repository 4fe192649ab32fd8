"""A process that makes calls for a run: those that hold Python's lock, or that nothing but a kill can end."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from typing import IO, Any, TypeVar

from .control import Background  # which imports numpy before a worker's first thread begins

Answer = TypeVar("Answer")

POLL_SECONDS = 0.01
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}  # the environment for a worker on one core


class WorkerError(Exception):
    """A worker has not answered a call. The message says why, and can follow the worker's name."""


class WorkerDied(WorkerError):
    """The process has ended, though the run did not kill it."""


def can_start_workers() -> bool:
    return bool(sys.executable) and not hasattr(sys, "frozen")


class Worker:
    """The run's end of the process. One thread at a time makes calls, and any may kill it."""

    def __init__(self, **environment: str) -> None:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._is_killed = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": path, **environment},
            start_new_session=True,  # Ctrl-C is for the run, which then ends its workers
        )

    def _send(self, order: bytes | float) -> None:
        assert self._process.stdin
        self._process.stdin.write(pickle.dumps(order))
        self._process.stdin.flush()

    def run(self, call: Callable[[], Answer]) -> Answer | None:
        """Return the call's answer, or None if the worker was killed first."""
        assert self._process.stdout
        order = pickle.dumps(call)
        try:
            self._send(order)
            answer, failure = pickle.load(self._process.stdout)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            if self._is_killed:
                return None
            self.kill()
            status = self._process.returncode
            cause = f"of signal {-status}" if status < 0 else f"with the exit status {status}"
            raise WorkerDied(f"died {cause}") from None
        if failure is not None:
            raise WorkerError(f"failed with {failure}")
        return answer

    def run_watched(self, call: Callable[[], Answer], watch: Callable[[], None]) -> Answer | None:
        """Like `run`, but call `watch` meanwhile. If that raises, the worker is killed."""
        answer = Background(lambda: self.run(call), "gpu-ddts-worker")
        try:
            while wait([answer], POLL_SECONDS).not_done:
                watch()
        except BaseException:
            self.kill()
            raise
        finally:
            answer.join()
        return answer.result()

    def rest(self, seconds: float) -> None:
        """Let it sleep, and end by itself unless it gets a call within so many seconds."""
        with suppress(OSError, ValueError):
            self._send(seconds)

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        self._is_killed = True
        with suppress(OSError), self._process:
            self._process.kill()


def _listen(pipe: IO[bytes], orders: "queue.SimpleQueue[bytes | float]") -> None:
    """The pipe closes however the run ends, and takes this process with it."""
    try:
        while True:
            orders.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _outcome_of(order: bytes) -> tuple[Any, str | None]:
    """Return the answer, or else what went wrong."""
    try:
        return pickle.loads(order)(), None
    except Exception as error:
        return None, f"{type(error).__name__}: {error}"


def _serve() -> None:
    """Both pipes leave the standard streams. Libraries print, and on Windows a library hangs as it loads if
    another thread is reading standard input."""
    pipe = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    orders: queue.SimpleQueue[bytes | float] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[pipe, orders], daemon=True).start()
    try:
        while True:
            order = orders.get()
            while not isinstance(order, bytes):
                order = orders.get(timeout=order)
            pickle.dump(_outcome_of(order), answers)
            answers.flush()
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve()
