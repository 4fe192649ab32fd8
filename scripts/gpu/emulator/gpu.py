"""A GPU of the mock, whose kernels are emulated. It records what is asked of it.

Work in a stream is put off until something waits for that stream, so a missing wait reads garbage.
"""

import ctypes
import threading
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from . import binary

SHARED_LIMITS = {35: 48 * 1024, 70: 96 * 1024, 75: 64 * 1024, 80: 163 * 1024}
GARBAGE = np.random.default_rng(0).integers(256, size=4099, dtype=np.uint8)


def memory_at(address: int, size: int) -> Any:
    return np.frombuffer(memoryview((ctypes.c_char * size).from_address(address)), np.uint8)


class Gpu:
    def __init__(
        self,
        architecture: int,
        program: Path,
        signatures: dict[str, list[str]],
        memory: int = 1 << 30,
        multiprocessors: int = 2,
    ) -> None:
        self.architecture, self.shared_limit = architecture, SHARED_LIMITS[architecture]
        self.memory = memory
        self.multiprocessors = multiprocessors
        self.fault: str | None = None
        self.program = program
        self.signatures = signatures
        self.allocations: dict[int, Any] = {}  # by address
        self.buffer_bytes: dict[int, int] = {}  # likewise. CuPy's pool cuts allocations into buffers
        self.waits = Counter[str]()
        self.launches: list[Any] = []
        self.durations: list[float] = []
        self.downloads: list[int] = []
        self.uploads: list[int] = []
        self._streams: dict[int, Any] = defaultdict(lambda: SimpleNamespace(queue=deque(), clock=0.0))
        self._lock = threading.RLock()

    def allocate(self, size: int) -> int:
        block = np.empty(size + 512, np.uint8)
        address = block.ctypes.data + -block.ctypes.data % 512
        self.allocations[address] = block
        return address

    def free(self, address: int) -> None:
        for stream in list(self._streams):
            self._drain(stream)
        self.allocations.pop(address, None)

    def note_buffer(self, stream: int, address: int, size: int) -> None:
        """It starts as garbage, rather than as what an earlier round has left."""
        self.buffer_bytes[address] = size
        self._streams[stream].queue.append(
            lambda: np.copyto(memory_at(address, size), np.resize(GARBAGE, size))
        )

    def upload(self, stream: int, target: int, origin: int, size: int) -> None:
        self.uploads.append(size)
        self._streams[stream].queue.append(
            partial(ctypes.memmove, target, ctypes.string_at(origin, size), size)
        )

    def download(self, stream: int, target: int, origin: int, size: int) -> None:
        self.wait(self.mark(stream), sleeps=False)
        self.downloads.append(size)
        ctypes.memmove(target, origin, size)

    def mark(self, stream: int) -> Any:
        own = self._streams[stream]
        mark = SimpleNamespace(stream=stream, time=None if own.queue else own.clock)
        if own.queue:
            own.queue.append(lambda: setattr(mark, "time", own.clock))
        return mark

    def _drain(self, stream: int, until: Callable[[], bool] = lambda: False) -> None:
        own = self._streams[stream]
        with self._lock:
            while own.queue and not until() and not self.fault:
                try:
                    own.queue[0]()
                except Exception as error:
                    self.fault = str(error)
                own.queue.popleft()

    def queue_behind(self, stream: int, mark: Any) -> None:
        if mark.stream != stream:
            self._streams[stream].queue.append(
                partial(self._drain, mark.stream, lambda: mark.time is not None)
            )

    def wait(self, mark: Any, sleeps: bool) -> None:
        if mark.time is None:
            self.waits["sleep" if sleeps else "spin"] += 1
            self._drain(mark.stream, lambda: mark.time is not None)

    def arguments(self, kernel: str, parameters: int) -> Any:
        """A copy of each scalar, and a view of each buffer's bytes."""
        signature = self.signatures[kernel]
        places = (ctypes.c_size_t * len(signature)).from_address(parameters)
        return [self._argument(kind, place) for kind, place in zip(signature, places)]

    def _argument(self, kind: Any, place: int) -> Any:
        if ":" not in kind:
            return np.frombuffer(ctypes.string_at(place, int(kind[1:])), kind)[0]
        address = ctypes.c_size_t.from_address(place).value
        return memory_at(address, self.buffer_bytes[address])

    def launch(self, stream: int, kernel: str, shape: Any, parameters: int) -> None:
        arrays, own = self.arguments(kernel, parameters), self._streams[stream]
        self.launches.append(SimpleNamespace(kernel=kernel, blocks=shape[0], shared=shape[2], stream=stream))

        def run() -> None:
            began = time.perf_counter()
            modelled = self.execute(kernel, shape, arrays)
            self.durations.append(time.perf_counter() - began if modelled is None else modelled)
            own.clock += self.durations[-1]

        own.queue.append(run)

    def execute(self, kernel: str, shape: Any, arrays: list[Any]) -> float | None:
        """A test may replace this by a model, which returns the launch's seconds."""
        binary.run(self.program, kernel, shape, arrays, self.signatures[kernel], len(self.durations))
        return None

    @property
    def launched(self) -> list[str]:
        return [launch.kernel for launch in self.launches]
