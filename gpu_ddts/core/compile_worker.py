"""A process that compiles kernels into numba's cache for a run. numba compiles on one thread only."""

import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress


class CompileWorker:
    """Nothing depends on it. Whatever it fails to leave in the cache, the run compiles itself."""

    def __init__(self, cache_folder: str) -> None:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": path, "NUMBA_CACHE_DIR": cache_folder},
        )

    def run(self, warm_up: Callable[[], None]) -> None:
        assert self._process.stdin and self._process.stdout
        with suppress(OSError, ValueError):  # it has died, or has been killed
            self._process.stdin.write(pickle.dumps(pickle.dumps(warm_up)))
            self._process.stdin.flush()
            self._process.stdout.readline()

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
    gc.disable()
    orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[orders], daemon=True).start()
    try:
        while True:
            pickle.loads(orders.get())()
            print("done", flush=True)
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve()
