"""The part of CuPy that the product uses, over emulated kernels. It records what is asked of it.

Work in a stream is put off until something waits for that stream, so a missing wait reads garbage.
"""

import threading
import time
from collections import Counter, deque
from functools import partial
from types import SimpleNamespace

import numpy as np

from . import binary

SHARED_LIMITS = {750: 64 * 1024, 800: 163 * 1024}


class Stream:
    def __init__(self, cupy, non_blocking):
        assert non_blocking
        self._cupy, self.device, self.clock = cupy, cupy.current(), 0.0
        self.queue, self._lock = deque(), threading.Lock()

    def __enter__(self):
        assert self.device == self._cupy.current(), "a stream of another device"
        self._cupy.thread.stream = self

    def __exit__(self, *_):
        self._cupy.thread.stream = None

    def drain(self, until=lambda: False):
        with self._lock:
            while self.queue and not until():
                self.queue.popleft()()


class Event:
    def __init__(self, cupy, block=False):
        self._cupy, self._block, self.time = cupy, block, None

    def record(self, stream):
        self._stream = stream
        stream.queue.append(lambda: setattr(self, "time", stream.clock))

    def synchronize(self):
        if self.time is None:
            self._cupy.calls["sleep" if self._block else "spin"] += 1
            self._stream.drain(lambda: self.time is not None)


class DeviceArray:
    """Opaque, so that host code cannot read device memory without a download."""

    def __init__(self, cupy, shape, dtype):
        garbage = bytearray(np.random.default_rng(0).bytes(int(np.prod(shape)) * np.dtype(dtype).itemsize))
        self._cupy = cupy
        self._device = cupy.current()
        self._content = np.frombuffer(garbage, dtype).reshape(shape)

    def content(self):
        assert self._device == self._cupy.current(), "a buffer of another device"
        return self._content

    def set(self, array, stream):
        assert (array.shape, array.dtype) == (self._content.shape, self._content.dtype)
        self._cupy.moved.append(array.copy())
        stream.queue.append(partial(np.copyto, self.content(), array.copy()))

    def take(self, rows, axis):
        taken = DeviceArray(self._cupy, (len(rows.content()), *self._content.shape[1:]), self._content.dtype)
        self._cupy.thread.stream.queue.append(
            partial(self.content().take, rows.content(), axis, taken.content())
        )
        return taken

    def get(self, stream):
        self._cupy.calls["spin"] += bool(stream.queue)
        stream.drain()
        self._cupy.moved.append(self.content().copy())
        return self.content().copy()


class Kernel:
    max_dynamic_shared_size_bytes = 48 * 1024

    def __init__(self, cupy, name):
        self._cupy, self._name, self._device = cupy, name, cupy.current()

    def _checked(self, value, expected):
        """CuPy checks neither the count nor the types of arguments. A record is a row of bytes."""
        if isinstance(value, DeviceArray):
            array, found = value.content(), expected.partition(":")[0] + ":"
            assert array.size
            is_record = ":V" in expected and array.dtype == np.uint8
            found += f"V{array.shape[-1]}" if is_record else f"{array.dtype.kind}{array.dtype.itemsize}"
        else:
            assert isinstance(value, np.generic), f"{self._name} expects a numpy scalar, not {value!r}"
            array, found = value, f"{value.dtype.kind}{value.dtype.itemsize}"
        assert found == expected, f"{self._name} expects {expected} but was given {found}"
        return array

    def __call__(self, grid, block, arguments, shared_mem):
        cupy, name, stream = self._cupy, self._name, self._cupy.thread.stream
        signature, shape = cupy.signatures[name], (*grid, *block, shared_mem)
        assert len(arguments) == len(signature), f"{name} expects {len(signature)} arguments"
        assert grid[0] > 0 and 0 < block[0] <= 1024 and block[0] % 32 == 0 and self._device == cupy.current()
        assert shared_mem <= self.max_dynamic_shared_size_bytes, f"{name} expects less shared memory"
        arrays = [self._checked(value, expected) for value, expected in zip(arguments, signature)]
        cupy.launches.append(SimpleNamespace(kernel=name, blocks=grid[0], stream=stream))

        def execute():
            began = time.perf_counter()
            modelled = cupy.execute(name, shape, arrays)
            seconds = time.perf_counter() - began if modelled is None else modelled
            stream.clock += seconds
            cupy.durations.append(seconds)

        stream.queue.append(execute)


class StandIn:
    def __init__(self, architecture, program, signatures, memory, multiprocessors):
        self._program, self.signatures, self.thread = program, signatures, threading.local()
        self.opened, self.calls, self.launches, self.durations, self.moved = set(), Counter(), [], [], []
        properties = {"name": b"emulated", "major": architecture // 100, "minor": architecture // 10 % 10}
        attributes = {
            "MaxSharedMemoryPerBlockOptin": SHARED_LIMITS[architecture],
            "MultiProcessorCount": multiprocessors,
        }
        self.cuda = SimpleNamespace(
            Device=lambda number: SimpleNamespace(attributes=attributes),
            Stream=partial(Stream, self),
            Event=partial(Event, self),
            get_elapsed_time=lambda start, end: 1000 * (end.time - start.time),
            driver=SimpleNamespace(ctxGetCurrent=lambda: int(hasattr(self.thread, "device"))),
            runtime=SimpleNamespace(
                getDevice=lambda: getattr(self.thread, "device", 0),
                setDevice=self._set_device,
                getDeviceProperties=lambda number: properties,
                memGetInfo=lambda: (memory, memory),
            ),
        )
        self.cached = 0  # allocations since the pool was last emptied

    def _set_device(self, number):
        self.thread.device = number
        self.opened.add(number)

    def current(self):
        """As in CUDA, a thread that has set no device opens the first."""
        self._set_device(self.cuda.runtime.getDevice())
        return self.thread.device

    def execute(self, kernel, shape, arrays):
        """A test may replace this by a model, which returns the launch's seconds."""
        binary.run(self._program, kernel, shape, arrays, self.signatures[kernel], len(self.durations))

    def RawModule(self, code, options):
        return SimpleNamespace(get_function=partial(Kernel, self))

    def empty(self, shape, dtype):
        self.cached += 1
        return DeviceArray(self, shape, dtype)

    def asarray(self, array):
        """CuPy stages it in pinned memory, and keeps that."""
        self.calls["pinned"] += array.nbytes
        (own := self.empty(array.shape, array.dtype)).set(array, self.thread.stream)
        return own

    def _free_all_blocks(self):
        self.cached = 0

    def get_default_memory_pool(self):
        return SimpleNamespace(free_all_blocks=self._free_all_blocks)
