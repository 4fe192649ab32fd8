"""A GPU of the mock, whose kernels are emulated. It records what is asked of it.

Work in a stream is put off until something waits for that stream, so a missing wait reads garbage.
"""

import ctypes
import threading
import time
from collections import Counter, defaultdict, deque
from functools import partial
from types import SimpleNamespace

import numpy as np

from . import binary

SHARED_LIMITS = {35: 48 * 1024, 70: 96 * 1024, 75: 64 * 1024, 80: 163 * 1024}
GARBAGE = np.random.default_rng(0).integers(256, size=4099, dtype=np.uint8)


def memory_at(address, size):
    return np.frombuffer((ctypes.c_char * size).from_address(address), np.uint8)


class Gpu:
    def __init__(self, architecture, program, signatures, memory=1 << 30, multiprocessors=2):
        self.architecture, self.shared_limit = architecture, SHARED_LIMITS[architecture]
        self.memory, self.multiprocessors, self.fault = memory, multiprocessors, None
        self.program, self.signatures = program, signatures
        self.allocations, self.buffer_bytes = {}, {}  # by address. CuPy's pool cuts allocations into buffers
        self.waits, self.launches, self.durations, self.downloads, self.uploads = Counter(), [], [], [], []
        self._streams = defaultdict(lambda: SimpleNamespace(queue=deque(), clock=0.0))
        self._lock = threading.RLock()

    def allocate(self, size):
        block = np.empty(size + 512, np.uint8)
        address = block.ctypes.data + -block.ctypes.data % 512
        self.allocations[address] = block
        return address

    def free(self, address):
        for stream in list(self._streams):
            self._drain(stream)
        self.allocations.pop(address, None)

    def note_buffer(self, stream, address, size):
        """It starts as garbage, rather than as what an earlier round has left."""
        self.buffer_bytes[address] = size
        self._streams[stream].queue.append(
            lambda: np.copyto(memory_at(address, size), np.resize(GARBAGE, size))
        )

    def upload(self, stream, target, origin, size):
        self.uploads.append(size)
        self._streams[stream].queue.append(
            partial(ctypes.memmove, target, ctypes.string_at(origin, size), size)
        )

    def download(self, stream, target, origin, size):
        self.wait(self.mark(stream), sleeps=False)
        self.downloads.append(size)
        ctypes.memmove(target, origin, size)

    def mark(self, stream):
        own = self._streams[stream]
        mark = SimpleNamespace(stream=stream, time=None if own.queue else own.clock)
        if own.queue:
            own.queue.append(lambda: setattr(mark, "time", own.clock))
        return mark

    def _drain(self, stream, until=lambda: False):
        own = self._streams[stream]
        with self._lock:
            while own.queue and not until() and not self.fault:
                try:
                    own.queue[0]()
                except Exception as error:
                    self.fault = str(error)
                own.queue.popleft()

    def queue_behind(self, stream, mark):
        if mark.stream != stream:
            self._streams[stream].queue.append(
                partial(self._drain, mark.stream, lambda: mark.time is not None)
            )

    def wait(self, mark, sleeps):
        if mark.time is None:
            self.waits["sleep" if sleeps else "spin"] += 1
            self._drain(mark.stream, lambda: mark.time is not None)

    def arguments(self, kernel, parameters):
        """A copy of each scalar, and a view of each buffer's bytes."""
        signature = self.signatures[kernel]
        places = (ctypes.c_size_t * len(signature)).from_address(parameters)
        return [self._argument(kind, place) for kind, place in zip(signature, places)]

    def _argument(self, kind, place):
        if ":" not in kind:
            return np.frombuffer(ctypes.string_at(place, int(kind[1:])), kind)[0]
        address = ctypes.c_size_t.from_address(place).value
        return memory_at(address, self.buffer_bytes[address])

    def launch(self, stream, kernel, shape, parameters):
        arrays, own = self.arguments(kernel, parameters), self._streams[stream]
        self.launches.append(SimpleNamespace(kernel=kernel, blocks=shape[0], shared=shape[2], stream=stream))

        def run():
            began = time.perf_counter()
            modelled = self.execute(kernel, shape, arrays)
            self.durations.append(time.perf_counter() - began if modelled is None else modelled)
            own.clock += self.durations[-1]

        own.queue.append(run)

    def execute(self, kernel, shape, arrays):
        """A test may replace this by a model, which returns the launch's seconds."""
        binary.run(self.program, kernel, shape, arrays, self.signatures[kernel], len(self.durations))

    @property
    def launched(self):
        return [launch.kernel for launch in self.launches]
