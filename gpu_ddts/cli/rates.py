"""What `doctor` times: each kind of kernel, the share of a run in which a GPU is busy, and the main job."""

import copy
import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from cpu_reference.support.rules import LANES
from .._errors import DeviceError
from .._load import as_model
from .._result import Result
from ..backends.contract import Backend, ended
from ..backends.cpu import CpuBackend
from ..backends.devices import CPU, Device
from ..backends.gpu.backend import GpuBackend
from ..backends.gpu.cupy_driver import CupyDriver, Launch
from ..backends.gpu.shares import filling_starts
from ..backends.registry import KERNELS
from ..backends.samples import Workload
from ..core.compilation import Compilation, WarmUps
from ..core.control import Control
from ..core.options import Options, usable_cores
from ..run.job import Job
from ..run.supervise import supervise

PLAN_SECONDS, RUN_SECONDS = 0.3, 5.0
RUN_INSTANCE = "G55"
MAIN_INSTANCE, MAIN_OPTIONS = "G70", {"starts": 1024, "rounds": 20, "seed": 1}  # the same work on each device
MAIN_COMMAND = f"run {MAIN_INSTANCE} " + " ".join(f"--{name} {value}" for name, value in MAIN_OPTIONS.items())


@cache
def workloads() -> list[Workload]:
    modules = [kernel.module("conformance") for kernel in KERNELS.values()]
    return [own for module in modules for own in module.workloads(np.random.default_rng(0))]


def compile_cpu_kernels() -> None:
    """On all cores at once."""
    with (compilation := Compilation(Control(math.inf), usable_cores())).on_this_thread():
        warm_ups: WarmUps = {}
        for own in reversed(workloads()):
            warm_ups |= KERNELS[own.plan(1, 1).kind].module("cpu").warm_ups(own.inputs)
        compilation.finish(warm_ups)


def _per_second(workload: Workload, backend: Backend, starts: int) -> float:
    """Of the first of ever longer plans that takes long enough. The very first may compile."""
    steps = 1
    try:
        while True:
            plan, began = workload.plan(starts, steps), time.perf_counter()
            batch = ended(backend.submit(plan, None))
            seconds = time.perf_counter() - began
            if steps > 1 and seconds >= PLAN_SECONDS:
                return (plan.sweeps * workload.inputs.size or int(batch.moves.sum())) / seconds
            steps *= 3
    finally:
        backend.stop()


def gpu_rate(workload: Workload, driver: CupyDriver) -> float:
    backend = GpuBackend(workload.inputs, [driver], np.zeros(1, np.uint8))
    return _per_second(workload, backend, filling_starts(workload.inputs, driver))


@cache
def cpu_rate(kernel: str) -> float:
    """On all cores."""
    workload, cores = next(own for own in workloads() if own.kernel == kernel), usable_cores()
    with ThreadPoolExecutor(cores) as executor:
        backend = CpuBackend(workload.inputs, executor, np.zeros(1, np.uint8), cores)
        return _per_second(workload, backend, LANES * cores)


def _run(instance: str, driver: CupyDriver | None, **options: Any) -> Result:
    device = Device("gpu", (driver,)) if driver else CPU
    result = supervise(Job(as_model(instance), Options(**options), device=device))
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    if result.stop_reason == "device_error":
        raise DeviceError(result.warnings[-1].partition(";")[0])
    return result


@cache
def main_job(driver: CupyDriver | None) -> Result:
    return _run(MAIN_INSTANCE, driver, **MAIN_OPTIONS)


def covered_share(launches: list[Launch]) -> float:
    """Of the time from the first launch to the end of the last. Launches of two streams overlap."""
    spans = sorted((launch.began_after(launches[0]), launch.seconds()) for launch in launches)
    covered, reached = 0.0, spans[0][0]
    for begin, seconds in spans:
        covered += max(begin + seconds - max(begin, reached), 0)
        reached = max(reached, begin + seconds)
    return covered / (reached - spans[0][0])


def busy_share(driver: CupyDriver) -> float:
    """The share of a default run in which the GPU has launches in hand, by the GPU's own clock."""
    launches: list[Launch] = []

    def launch_each(*arguments: Any, **named: Any) -> Launch:
        launches.append(own := driver.launch_each(*arguments, **named))
        return own

    recording: Any = copy.copy(driver)
    recording.launch_each = launch_each
    _run(RUN_INSTANCE, recording, time_limit=RUN_SECONDS, seed=0)
    return covered_share(launches)
