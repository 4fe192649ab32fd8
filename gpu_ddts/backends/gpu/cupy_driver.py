"""The thinnest layer over one GPU, through CuPy: allocate, copy, launch."""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from ..._errors import DeviceError
from ..._terms import Array
from .source import ENTRY_POINTS, OPTIONS, source

_NO_DRIVER = "no NVIDIA driver for CuPy's CUDA version was found: install or update it"
_DRIVER_STATUSES = (34, 35)  # cudaErrorStubLibrary, cudaErrorInsufficientDriver
_NO_DEVICE = "no CUDA device is visible: check nvidia-smi and CUDA_VISIBLE_DEVICES"
_DEFAULT_SHARED = 48 * 1024


@cache
def has_nvidia_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def _first_line(error: BaseException) -> str:
    return next((line for line in str(error).splitlines() if line.strip("= ")), type(error).__name__)


def count_devices() -> int:
    """At least 1. Otherwise the error names the remedy."""
    if not has_nvidia_driver():  # importing CuPy to learn this would take a second
        raise DeviceError("this machine has no NVIDIA driver")
    try:
        import cupy
    except ImportError as error:
        cause = "is not installed" if error.name == "cupy" else f"does not load ({_first_line(error)})"
        raise DeviceError(f"CuPy {cause}: install gpu-ddts with its cuda12 or cuda13 extra") from None
    try:
        count = int(cupy.cuda.runtime.getDeviceCount())
    except cupy.cuda.runtime.CUDARuntimeError as error:
        if error.status in _DRIVER_STATUSES:
            raise DeviceError(_NO_DRIVER) from None
        raise DeviceError(f"{_NO_DEVICE} ({_first_line(error)})") from None
    if count == 0:
        raise DeviceError(_NO_DEVICE)
    return count


def as_records(table: Array) -> Array:
    """A row of bytes for each row of the table, as a kernel's struct has them."""
    return np.ascontiguousarray(table).view([("bytes", f"V{table.shape[1] * table.itemsize}")]).ravel()


@dataclass(frozen=True)
class Buffer:
    """CuPy arrays hold no records, so records travel as rows of bytes."""

    array: Any
    dtype: np.dtype[Any]


@dataclass(frozen=True)
class Launch:
    """Asking for its times, which are the GPU's own, waits for its end."""

    between: Callable[[Any, Any], float]
    start: Any
    end: Any

    def seconds(self) -> float:
        return self.between(self.start, self.end)

    def began_after(self, other: "Launch") -> float:
        return self.between(other.start, self.start)


class CupyDriver:
    """Each thread has a stream, in which its calls take effect in order. They raise DeviceError."""

    def __init__(self, number: int, options: tuple[str, ...] = OPTIONS, cupy: Any = None) -> None:
        self._cupy, self._number, self._local = cupy or import_module("cupy"), number, threading.local()
        with self._working():
            properties = self._cupy.cuda.runtime.getDeviceProperties(number)
            self.name = f"{properties['name'].decode()} (sm_{properties['major']}{properties['minor']})"
            attributes = self._cupy.cuda.Device(number).attributes
            self.multiprocessors = int(attributes["MultiProcessorCount"])
            # The bytes of shared memory that a block may ask for.
            self.shared_limit = max(int(attributes["MaxSharedMemoryPerBlockOptin"]), _DEFAULT_SHARED)
            module = self._cupy.RawModule(code=source(), options=options)
            self._kernels = {name: module.get_function(name) for name in ENTRY_POINTS}
            for name, kernel in self._kernels.items():
                if name.endswith("_shared") and self.shared_limit > _DEFAULT_SHARED:
                    kernel.max_dynamic_shared_size_bytes = self.shared_limit

    @contextmanager
    def _working(self) -> Iterator[Any]:
        """On this GPU and this thread's stream. A thread gets back its earlier device only if it had one:
        `with Device` would go back to GPU 0, and so open it."""
        cuda = self._cupy.cuda
        try:
            earlier = cuda.runtime.getDevice() if cuda.driver.ctxGetCurrent() else self._number
            cuda.runtime.setDevice(self._number)
            try:
                if not hasattr(self._local, "stream"):
                    self._local.stream = cuda.Stream(non_blocking=True)
                with self._local.stream:
                    yield self._local.stream
            finally:
                cuda.runtime.setDevice(earlier)
        except Exception as error:  # the runtime, the driver, NVRTC and the allocator share no base class
            raise DeviceError(f"GPU {self._number} failed: {_first_line(error)}") from error

    def _mark(self, stream: Any) -> Any:
        """A thread that waits for this event sleeps. Every other way to wait spins."""
        event = self._cupy.cuda.Event(block=True)
        event.record(stream)
        return event

    def _between(self, start: Any, end: Any) -> float:
        with self._working():
            start.synchronize()
            end.synchronize()
            return float(self._cupy.cuda.get_elapsed_time(start, end)) / 1000

    def _on_device(self, plain: Array, stream: Any) -> Any:
        """`asarray` would stage it in pinned memory, which CuPy then keeps."""
        array = self._cupy.empty(plain.shape, plain.dtype)
        array.set(plain, stream)
        return array

    def free_memory(self) -> int:
        """After giving back all that is cached."""
        with self._working():
            self._cupy.get_default_memory_pool().free_all_blocks()
            return int(self._cupy.cuda.runtime.memGetInfo()[0])

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> Buffer:
        with self._working():
            own = np.dtype(dtype)
            plain = ((*shape, own.itemsize), np.uint8) if own.names else (shape, own)
            return Buffer(self._cupy.empty(*plain), own)

    def upload(self, array: Array) -> Buffer:
        plain = np.ascontiguousarray(array)
        if array.dtype.names:
            plain = plain.view(np.uint8).reshape(len(array), array.dtype.itemsize)
        with self._working() as stream:
            return Buffer(self._on_device(plain, stream), array.dtype)

    def launch(
        self, kernel: str, blocks: int, threads: int, arguments: Sequence[Any], shared: int = 0
    ) -> Launch:
        """Returns at once. Each argument is a buffer or a numpy scalar of exactly the parameter's type."""
        values = tuple(value.array if isinstance(value, Buffer) else value for value in arguments)
        with self._working() as stream:
            start = self._mark(stream)
            self._kernels[kernel]((blocks,), (threads,), values, shared_mem=shared)
            return Launch(self._between, start, self._mark(stream))

    def wait(self) -> None:
        """Until this thread's stream is empty, so that other threads may use what it has made."""
        with self._working() as stream:
            self._mark(stream).synchronize()

    def download(self, buffer: Buffer, rows: Array | None = None) -> Array:
        with self._working() as stream:
            whole = buffer.array
            chosen = whole if rows is None else whole.take(self._on_device(rows, stream), axis=0)
            self._mark(stream).synchronize()
            plain = chosen.get(stream)
        return plain.view(buffer.dtype).ravel() if buffer.dtype.names else plain
