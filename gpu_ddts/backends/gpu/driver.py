"""The thinnest layer over one GPU: allocate, copy, launch. Every call has finished when it returns."""

import ctypes
import sys
from collections.abc import Sequence
from functools import cache
from typing import Any, Protocol

from cpu_reference.jit import Array

Buffer = Any  # device memory, as only its driver knows it


@cache
def has_nvidia_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


class Driver(Protocol):
    """Its calls may come from several threads, and raise DeviceError."""

    name: str
    shared_limit: int  # bytes of shared memory that a block may ask for

    def free_memory(self) -> int: ...

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> Buffer:
        """Its content is undefined."""

    def upload(self, array: Array) -> Buffer: ...

    def download(self, buffer: Buffer, rows: Array | None = None) -> Array: ...

    def launch(
        self, kernel: str, blocks: int, threads: int, arguments: Sequence[Any], shared: int = 0
    ) -> None:
        """Each argument is a buffer or a numpy scalar of exactly the parameter's type."""
