"""The thinnest layer over one GPU, through CuPy: allocate, copy, launch."""

import ctypes
import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..._errors import DeviceError
from ..._terms import Array
from .installation import first_line, load_cupy, require_compiler_for
from .source import BLOCK, OPTIONS, source

DEFAULT_SHARED = 48 * 1024  # bytes. A kernel that needs more must ask for it

# After a device error every call of CUDA fails, and each of CuPy's destructors would print a traceback.
# So streams, events, modules and pools are used again and never destroyed, not even when Python exits.
_never_destroyed: list[Any] = []
ctypes.pythonapi.Py_IncRef(ctypes.py_object(_never_destroyed))


def _lasting(cuda_object: Any) -> Any:
    _never_destroyed.append(cuda_object)
    return cuda_object


class _Borrowed:
    """A stream or an event, which is spare again once nothing refers to this."""

    def __init__(self, spare: list[Any], make: Callable[[], Any]) -> None:
        try:
            self.own = spare.pop()
        except IndexError:
            self.own = _lasting(make())
        self._spare = spare

    def __del__(self) -> None:
        with suppress(AttributeError):  # it could not be made
            self._spare.append(self.own)


def as_records(table: Array) -> Array:
    """A row of bytes for each row of the table, as a kernel's struct has them."""
    return np.ascontiguousarray(table).view([("bytes", f"V{table.shape[1] * table.itemsize}")]).ravel()


@dataclass(frozen=True)
class Buffer:
    memory: Any
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def as_bytes(self) -> "Buffer":
        row_bytes = math.prod(self.shape[1:]) * self.dtype.itemsize
        return replace(self, shape=(self.shape[0], row_bytes), dtype=np.dtype(np.uint8))


@dataclass(frozen=True)
class Launch:
    """One, or several in a row. Asking for its times, which are the GPU's own, waits for its end."""

    between: Callable[[_Borrowed, _Borrowed], float]
    start: _Borrowed
    end: _Borrowed

    def seconds(self) -> float:
        return self.between(self.start, self.end)

    def began_after(self, other: "Launch") -> float:
        return self.between(other.start, self.start)


class CupyDriver:
    """Each thread has a stream, in which its calls take effect in order. They raise DeviceError."""

    def __init__(self, number: int, options: tuple[str, ...] = OPTIONS) -> None:
        self._cupy, self._number, self._options = load_cupy(), number, options
        self._local, self._compiling = threading.local(), threading.Lock()
        self._kernels: dict[str, Any] = {}
        self._spare_streams: list[Any] = []
        self._spare_events: list[Any] = []
        with self._working():
            model = self._cupy.cuda.runtime.getDeviceProperties(number)["name"].decode()
            device = self._cupy.cuda.Device(number)
            architecture, attributes = int(device.compute_capability), device.attributes
            self._pool = _lasting(self._cupy.cuda.MemoryPool())  # CuPy's default one is the caller's
        self.name = f"{model} (sm_{architecture})"
        self.multiprocessors = int(attributes["MultiProcessorCount"])
        # The bytes of shared memory that a block may ask for.
        self.shared_limit = self._most_shared = max(
            attributes["MaxSharedMemoryPerBlockOptin"], DEFAULT_SHARED
        )
        self.passed: set[str] = set()  # the names of checks
        require_compiler_for(self.name, architecture)

    def _stream(self) -> Any:
        if not hasattr(self._local, "stream"):
            self._local.stream = _Borrowed(
                self._spare_streams, partial(self._cupy.cuda.Stream, non_blocking=True)
            )
        return self._local.stream.own

    @contextmanager
    def _visiting(self) -> Iterator[Any]:
        """A thread gets back its earlier device only if it had one: `with Device` would go back to GPU 0, and
        so open it."""
        cuda = self._cupy.cuda
        earlier = cuda.runtime.getDevice() if cuda.driver.ctxGetCurrent() else None
        if earlier != self._number:
            cuda.runtime.setDevice(self._number)
        try:
            with self._stream() as stream:
                yield stream
        finally:
            if earlier not in (None, self._number):
                cuda.runtime.setDevice(earlier)

    @contextmanager
    def _working(self) -> Iterator[Any]:
        """On this GPU and this thread's stream."""
        try:
            if hasattr(self._local, "is_dedicated"):
                yield self._local.stream.own
            else:
                with self._visiting() as stream:
                    yield stream
        except Exception as error:  # the runtime, the driver, NVRTC and the allocator share no base class
            raise DeviceError(f"GPU {self._number} failed: {first_line(error)}") from error

    def dedicate_thread(self) -> None:
        """This thread serves no other GPU, so its calls need not look where they are."""
        with suppress(Exception):  # its first call will say what is wrong
            self._cupy.cuda.runtime.setDevice(self._number)
            self._stream().use()
            self._local.is_dedicated = True

    def _source(self, name: str) -> str:
        return source([name])

    def _kernel(self, name: str) -> Any:
        """Each is compiled by itself, when it is first needed."""
        with self._compiling:
            if name not in self._kernels:
                module = _lasting(self._cupy.RawModule(code=self._source(name), options=self._options))
                kernel = _lasting(module.get_function(name))
                if name.endswith("_shared") and self._most_shared > DEFAULT_SHARED:
                    kernel.max_dynamic_shared_size_bytes = self._most_shared
                self._kernels[name] = kernel.kernel  # the function on this GPU
            return self._kernels[name]

    def _mark(self, stream: Any) -> _Borrowed:
        """A thread that waits for this event sleeps. Every other way to wait spins."""
        event = _Borrowed(self._spare_events, partial(self._cupy.cuda.Event, block=True))
        event.own.record(stream)
        return event

    def _drain(self, stream: Any) -> None:
        mark = self._mark(stream)
        mark.own.synchronize()

    def _between(self, start: _Borrowed, end: _Borrowed) -> float:
        with self._working():
            end.own.synchronize()
            start.own.synchronize()
            return float(self._cupy.cuda.get_elapsed_time(start.own, end.own)) / 1000

    def _empty(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Buffer:
        return Buffer(self._pool.malloc(math.prod(shape) * dtype.itemsize), shape, dtype)

    def free_memory(self) -> int:
        with self._working():
            return int(self._cupy.cuda.runtime.memGetInfo()[0] + self._pool.free_bytes())

    def release(self) -> None:
        """Give back the memory that no buffer holds, unless the GPU is broken."""
        with suppress(DeviceError), self._working() as stream:
            self._drain(stream)
            self._pool.free_all_blocks()

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> Buffer:
        with self._working():
            return self._empty(shape, np.dtype(dtype))

    def upload(self, array: Array) -> Buffer:
        """CUDA has read the array by the time that this returns, since it is not in pinned memory."""
        plain = np.ascontiguousarray(array)
        with self._working() as stream:
            buffer = self._empty(plain.shape, plain.dtype)
            buffer.memory.copy_from_host_async(plain.ctypes.data, plain.nbytes, stream)
            return buffer

    def launch_each(
        self, kernel: str, blocks: int, threads: int, calls: Iterable[Sequence[Any]], shared: int = 0
    ) -> Launch:
        """Returns at once. Each argument is a buffer or a numpy scalar of exactly the parameter's type."""
        with self._working() as stream:
            compiled, start = self._kernel(kernel), self._mark(stream)
            for arguments in calls:
                values = tuple([value.memory if isinstance(value, Buffer) else value for value in arguments])
                compiled((blocks,), (threads,), values, shared_mem=shared, stream=stream)
            return Launch(self._between, start, self._mark(stream))

    def launch(
        self, kernel: str, blocks: int, threads: int, arguments: Sequence[Any], shared: int = 0
    ) -> Launch:
        return self.launch_each(kernel, blocks, threads, [arguments], shared)

    def queue_behind(self, launch: Launch) -> None:
        """Returns at once. What this thread launches next begins when that one has ended."""
        with self._working() as stream:
            stream.wait_event(launch.end.own)

    def wait(self) -> None:
        """Until this thread's stream is empty, so that other threads may use what it has made."""
        with self._working() as stream:
            self._drain(stream)

    def _gathered(self, table: Buffer, rows: Array) -> Buffer:
        gathered = self.allocate((len(rows), *table.shape[1:]), table.dtype)
        row_bytes, on_device = np.int32(table.as_bytes().shape[1]), self.upload(rows.astype(np.int32))
        self.launch(
            "gather_rows", len(rows), BLOCK, (row_bytes, on_device, table.as_bytes(), gathered.as_bytes())
        )
        return gathered

    def download(self, buffer: Buffer, rows: Array | None = None) -> Array:
        chosen = buffer if rows is None else self._gathered(buffer, rows)
        array = np.empty(chosen.shape, chosen.dtype)
        with self._working() as stream:
            self._drain(stream)
            chosen.memory.copy_to_host_async(array.ctypes.data, array.nbytes, stream)
            stream.synchronize()
        return array
