"""A process that makes calls for a run: those that hold Python's lock, or that nothing but a kill can end."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

Answer = TypeVar("Answer")


def can_start_workers() -> bool:
    return bool(sys.executable) and not hasattr(sys, "frozen")


class Worker:
    def __init__(self, **environment: str) -> None:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": path, **environment},
        )

    def run(self, call: Callable[[], Answer]) -> Answer | None:
        """None if it has died, which any exception makes it do, or has been killed."""
        assert self._process.stdin and self._process.stdout
        with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
            self._process.stdin.write(pickle.dumps(pickle.dumps(call)))
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        return None

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        with suppress(OSError), self._process:
            self._process.kill()


def _listen(orders: "queue.SimpleQueue[bytes]") -> None:
    """The pipe closes however the run ends, and takes this process with it."""
    try:
        while True:
            orders.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # libraries print too
    orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[orders], daemon=True).start()
    try:
        while True:
            pickle.dump(pickle.loads(orders.get())(), answers)
            answers.flush()
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve()
