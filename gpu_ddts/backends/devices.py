"""Turn the `device` option into a CPU or into GPUs that have passed their cross-check."""

import threading
from functools import cache
from typing import NamedTuple

from .._errors import DeviceError
from ..core.log import log
from .gpu.cupy_driver import CupyDriver, has_nvidia_driver

_lock = threading.Lock()


class Device(NamedTuple):
    name: str
    drivers: tuple[CupyDriver, ...] = ()  # none for the CPU


@cache
def _trusted(number: int) -> CupyDriver:
    from .gpu import cupy_driver
    from .gpu.check import cross_check

    log.info(f"Preparing GPU {number}. The first time this compiles its kernels, which is not timed.")
    driver = cupy_driver.CupyDriver(number)
    cross_check(driver)
    return driver


def _gpus(numbers: list[int]) -> Device:
    from .gpu import cupy_driver

    if len(set(numbers)) < len(numbers):
        raise DeviceError("a GPU is named twice")
    count = cupy_driver.count_devices()
    if max(numbers) >= count:
        raise DeviceError(f"there is no GPU {max(numbers)}: the visible ones are numbered 0 to {count - 1}")
    with _lock:
        drivers = tuple(map(_trusted, numbers))
    return Device("gpu" if numbers == [0] else f"gpu:{','.join(map(str, numbers))}", drivers)


@cache
def _say_once(message: str) -> None:
    log.info(message)


def choose_device(wanted: str) -> Device:
    if wanted == "cpu" or (wanted == "auto" and not has_nvidia_driver()):
        return Device("cpu")
    try:
        return _gpus([int(number) for number in (wanted.partition(":")[2] or "0").split(",")])
    except DeviceError as error:
        if wanted != "auto":
            raise
        _say_once(f"Using the CPU, because {error}.")
        return Device("cpu")
