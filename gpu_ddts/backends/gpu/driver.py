"""The thinnest layer over one GPU: allocate, copy, launch."""

import ctypes
import sys
from collections.abc import Sequence
from functools import cache
from typing import Any, Protocol

import numpy as np

from cpu_reference.support.jit import Array

Buffer = Any  # device memory, as only its driver knows it


@cache
def has_nvidia_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


class Launch(Protocol):
    """Asking for its times, which are the GPU's own, waits for its end."""

    def seconds(self) -> float: ...

    def began_after(self, other: Any) -> float: ...


class Driver(Protocol):
    """Each thread has a stream, in which its calls take effect in order. They raise DeviceError."""

    name: str
    multiprocessors: int
    shared_limit: int  # bytes of shared memory that a block may ask for

    def free_memory(self) -> int:
        """After giving back all that is cached."""

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> Buffer:
        """Its content is undefined."""

    def upload(self, array: Array) -> Buffer: ...

    def launch(
        self, kernel: str, blocks: int, threads: int, arguments: Sequence[Any], shared: int = 0
    ) -> Launch:
        """Returns at once. Each argument is a buffer or a numpy scalar of exactly the parameter's type."""

    def wait(self) -> None:
        """Until this thread's stream is empty, so that other threads may use what it has made."""

    def download(self, buffer: Buffer, rows: Array | None = None) -> Array:
        """This waits too."""


def as_records(table: Array) -> Array:
    """A row of bytes for each row of the table, as a kernel's struct has them."""
    return np.ascontiguousarray(table).view([("bytes", f"V{table.shape[1] * table.itemsize}")]).ravel()
