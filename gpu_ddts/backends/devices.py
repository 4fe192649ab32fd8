"""Turn the `device` option into a CPU or into GPUs."""

import threading
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from .._errors import DeviceError
from ..core.log import log
from .gpu import installation

if TYPE_CHECKING:
    from .gpu.cupy_driver import CupyDriver

GPU_START_SECONDS = 1.0  # about what opening and checking a GPU takes on the mock, once it is compiled for

_lock = threading.Lock()


class Device(NamedTuple):
    name: str
    drivers: tuple["CupyDriver", ...] = ()  # none for the CPU


CPU = Device("cpu")


def may_take_gpu(wanted: str) -> bool:
    return wanted != "cpu" and (wanted != "auto" or installation.has_nvidia_driver())


def gpu_numbers(wanted: str) -> list[int]:
    """It opens none of them."""
    numbers = [int(number) for number in (wanted.partition(":")[2] or "0").split(",")]
    if len(set(numbers)) < len(numbers):
        raise DeviceError("a GPU is named twice")
    count = installation.count_devices()
    if max(numbers) >= count:
        raise DeviceError(f"there is no GPU {max(numbers)}: the visible ones are numbered 0 to {count - 1}")
    return numbers


@cache
def _driver(number: int) -> "CupyDriver":
    from .gpu import cupy_driver

    log.info(f"Preparing GPU {number}. The first time, this compiles its kernels.")
    return cupy_driver.CupyDriver(number)


def open_gpus(wanted: str) -> Device:
    """They are still to be cross-checked."""
    numbers = gpu_numbers(wanted)
    with _lock:
        drivers = tuple(map(_driver, numbers))
    return Device("gpu" if numbers == [0] else f"gpu:{','.join(map(str, numbers))}", drivers)


@cache
def report_fallback(cause: str) -> None:
    log.info(f"Using the CPU, because {cause}.")
