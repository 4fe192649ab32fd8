"""A real GPU, through CuPy."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpu_reference.jit import Array

from ..._errors import DeviceError
from .driver import has_nvidia_driver
from .source import KERNELS, OPTIONS, source

_NO_DRIVER = "no NVIDIA driver for CuPy's CUDA version was found: install or update it"
_DRIVER_STATUSES = (34, 35)  # cudaErrorStubLibrary, cudaErrorInsufficientDriver
_NO_DEVICE = "no CUDA device is visible: check nvidia-smi and CUDA_VISIBLE_DEVICES"
_DEFAULT_SHARED = 48 * 1024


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


@dataclass(frozen=True)
class _Buffer:
    """CuPy arrays hold no records, so records travel as rows of bytes."""

    array: Any
    dtype: np.dtype[Any]


class CupyDriver:
    def __init__(self, number: int, options: tuple[str, ...] = OPTIONS) -> None:
        import cupy

        self._cupy, self._number, self._local = cupy, number, threading.local()
        with self._working():
            properties = cupy.cuda.runtime.getDeviceProperties(number)
            self.name = f"{properties['name'].decode()} (sm_{properties['major']}{properties['minor']})"
            self.shared_limit = int(cupy.cuda.Device(number).attributes["MaxSharedMemoryPerBlockOptin"])
            self.shared_limit = max(self.shared_limit, _DEFAULT_SHARED)
            module = cupy.RawModule(code=source(), options=options)
            self._kernels = {name: module.get_function(name) for name in KERNELS}
            for name, kernel in self._kernels.items():
                if name.endswith("_shared") and self.shared_limit > _DEFAULT_SHARED:
                    kernel.max_dynamic_shared_size_bytes = self.shared_limit

    @contextmanager
    def _working(self) -> Iterator[None]:
        """Each thread has its own stream, so the host can fetch one round while the next one runs."""
        try:
            with self._cupy.cuda.Device(self._number):
                if not hasattr(self._local, "stream"):
                    self._local.stream = self._cupy.cuda.Stream(non_blocking=True)
                with self._local.stream:
                    yield
                    self._local.stream.synchronize()
        except Exception as error:  # the runtime, the driver, NVRTC and the allocator share no base class
            raise DeviceError(f"GPU {self._number} failed: {_first_line(error)}") from error

    def free_memory(self) -> int:
        with self._working():
            self._cupy.get_default_memory_pool().free_all_blocks()
            return int(self._cupy.cuda.runtime.memGetInfo()[0])

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> _Buffer:
        with self._working():
            own = np.dtype(dtype)
            plain = ((*shape, own.itemsize), np.uint8) if own.names else (shape, own)
            return _Buffer(self._cupy.empty(*plain), own)

    def upload(self, array: Array) -> _Buffer:
        plain = np.ascontiguousarray(array)
        if array.dtype.names:
            plain = plain.view(np.uint8).reshape(len(array), array.dtype.itemsize)
        with self._working():
            return _Buffer(self._cupy.asarray(plain), array.dtype)

    def download(self, buffer: _Buffer, rows: Array | None = None) -> Array:
        with self._working():
            chosen = buffer.array if rows is None else buffer.array.take(self._cupy.asarray(rows), axis=0)
            plain = chosen.get()
        return plain.view(buffer.dtype).ravel() if buffer.dtype.names else plain

    def launch(
        self, kernel: str, blocks: int, threads: int, arguments: Sequence[Any], shared: int = 0
    ) -> None:
        values = tuple(value.array if isinstance(value, _Buffer) else value for value in arguments)
        with self._working():
            self._kernels[kernel]((blocks,), (threads,), values, shared_mem=shared)
