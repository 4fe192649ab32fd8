"""Whether this machine's driver, CuPy and NVRTC can serve its GPUs. Each error names the remedy."""

import ctypes
import os
import sys
import tempfile
from functools import cache
from importlib import import_module
from typing import Any

from ..._errors import DeviceError

_EXTRAS = "install gpu-ddts with its cuda12 or cuda13 extra"
_NO_DRIVER = "no NVIDIA driver for CuPy's CUDA version was found: install or update it"
_DRIVER_STATUSES = (34, 35)  # cudaErrorStubLibrary, cudaErrorInsufficientDriver
_NO_DEVICE = "no CUDA device is visible: check nvidia-smi and CUDA_VISIBLE_DEVICES"
_OLDEST_OF_CUDA_12 = 50


@cache
def has_nvidia_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def first_line(error: BaseException) -> str:
    return next((line for line in str(error).splitlines() if line.strip("= ")), type(error).__name__)


@cache
def _do_without_an_unwritable_cache() -> None:
    """CuPy's import fails unless its cache is a folder, even if it is told not to use one."""
    folder = os.environ.get("CUPY_CACHE_DIR", os.path.expanduser("~/.cupy/kernel_cache"))
    try:
        os.makedirs(folder, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        os.environ.update(CUPY_CACHE_IN_MEMORY="1", CUPY_CACHE_DIR=sys.prefix)


def load_cupy() -> Any:
    _do_without_an_unwritable_cache()
    try:
        return import_module("cupy")
    except Exception as error:
        is_missing = isinstance(error, ImportError) and error.name == "cupy"
        cause = "is not installed" if is_missing else f"does not load ({first_line(error)})"
        raise DeviceError(f"CuPy {cause}: {_EXTRAS}") from None


def count_devices() -> int:
    """At least 1."""
    if not has_nvidia_driver():  # importing CuPy to learn this would take a second
        raise DeviceError("this machine has no NVIDIA driver")
    runtime = load_cupy().cuda.runtime
    try:
        count = int(runtime.getDeviceCount())
    except Exception as error:
        if getattr(error, "status", None) in _DRIVER_STATUSES:
            raise DeviceError(_NO_DRIVER) from None
        raise DeviceError(f"{_NO_DEVICE} ({first_line(error)})") from None
    if count == 0:
        raise DeviceError(_NO_DEVICE)
    return count


def require_compiler_for(name: str, architecture: int) -> None:
    nvrtc = load_cupy().cuda.nvrtc
    try:
        major, oldest = nvrtc.getVersion()[0], min(nvrtc.getSupportedArchs())
    except Exception as error:
        raise DeviceError(f"NVRTC does not load ({first_line(error)}): {_EXTRAS}") from None
    if architecture < _OLDEST_OF_CUDA_12:
        raise DeviceError(f"{name} is too old for CUDA 12 and 13: use the CPU")
    if architecture < oldest:
        remedy = f"uninstall cupy-cuda{major}x, and install gpu-ddts with its cuda12 extra"
        raise DeviceError(f"CUDA {major} no longer compiles for {name}: {remedy}")


def cuda_versions() -> dict[str, str]:
    """Once `count_devices` has found one."""
    cuda = load_cupy().cuda
    numbers = {"driver": cuda.runtime.driverGetVersion(), "runtime": cuda.runtime.runtimeGetVersion()}
    versions = {part: f"{number // 1000}.{number % 1000 // 10}" for part, number in numbers.items()}
    try:
        return {**versions, "NVRTC": "{}.{}".format(*cuda.nvrtc.getVersion())}
    except Exception:  # opening a GPU says why
        return versions
