"""How fast a device runs each kind of kernel, and how busy a real run keeps a GPU, for `doctor`."""

import copy
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from cpu_reference.support.rules import LANES
from .._load import as_model
from ..backends.contract import Backend, ended
from ..backends.cpu import CpuBackend
from ..backends.devices import Device
from ..backends.gpu.backend import GpuBackend
from ..backends.gpu.cupy_driver import CupyDriver, Launch
from ..backends.registry import KERNELS
from ..backends.samples import Workload
from ..backends.wide.gpu_shapes import filling_starts
from ..core.options import Options, usable_cores
from ..run.job import Job
from ..run.supervise import supervise

PLAN_SECONDS, RUN_SECONDS = 0.3, 5.0
RUN_INSTANCE = "G55"


def workloads() -> Iterator[Workload]:
    for kernel in KERNELS.values():
        yield from kernel.module("conformance").workloads(np.random.default_rng(0))


def _per_second(workload: Workload, backend: Backend, starts: int) -> float:
    """Of the first of ever longer plans that takes long enough. The very first may compile."""
    steps = 1
    while True:
        plan, began = workload.plan(starts, steps), time.perf_counter()
        batch = ended(backend.submit(plan, None))
        seconds = time.perf_counter() - began
        if steps > 1 and seconds >= PLAN_SECONDS:
            return (plan.sweeps * workload.inputs.size or int(batch.moves.sum())) / seconds
        steps *= 3


def rate(workload: Workload, driver: CupyDriver | None) -> float:
    """With the starts that fill the GPU, or else all the CPU's cores."""
    inputs, stop, cores = workload.inputs, np.zeros(1, np.uint8), usable_cores()
    with ThreadPoolExecutor(cores) as executor:
        backend = GpuBackend(inputs, [driver], stop) if driver else CpuBackend(inputs, executor, stop, cores)
        try:
            return _per_second(workload, backend, filling_starts(inputs, driver) if driver else LANES * cores)
        finally:
            backend.stop()


def covered_share(launches: list[Launch]) -> float:
    """Of the time from the first launch to the end of the last. Launches of two streams overlap."""
    spans = sorted((launch.began_after(launches[0]), launch.seconds()) for launch in launches)
    covered, reached = 0.0, spans[0][0]
    for begin, seconds in spans:
        covered += max(begin + seconds - max(begin, reached), 0)
        reached = max(reached, begin + seconds)
    return covered / (reached - spans[0][0])


def busy_share(driver: CupyDriver) -> float:
    """The share of a default run in which some kernel is running, by the GPU's own clock."""
    launches: list[Launch] = []

    def launch(*arguments: Any) -> Launch:
        launches.append(own := driver.launch(*arguments))
        return own

    recording: Any = copy.copy(driver)
    recording.launch = launch
    options = Options(time_limit=RUN_SECONDS, seed=0)
    supervise(Job(as_model(RUN_INSTANCE), options, device=Device("gpu", (recording,))))
    return covered_share(launches)
