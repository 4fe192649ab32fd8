"""How fast a device runs each kind of kernel, and how busy a real run keeps a GPU, for `doctor`."""

import copy
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from cpu_reference.support.rules import LANES, MAX_MOVES, RANDOM

from .._load import as_model
from ..backends.constrained import conformance
from ..backends.contract import Backend, KernelInput, Plan
from ..backends.cpu import CpuBackend
from ..backends.devices import Device
from ..backends.gpu import check
from ..backends.gpu.backend import GpuBackend
from ..backends.gpu.driver import Driver, Launch
from ..backends.wide.gpu_shapes import filling_starts
from ..core.options import Options, usable_cores
from ..run.job import Job
from ..run.supervise import supervise

PLAN_SECONDS, RUN_SECONDS = 0.3, 5.0
RUN_INSTANCE = "G55"
SPARSE, DENSE, LARGE, ROW_SIDE = (5000, 6, 1), (1000, 200, 100), (500_000, 6, 1), 20


class Workload(NamedTuple):
    kernel: str
    unit: str  # an update is one vertex of one trajectory in one sweep
    inputs: KernelInput
    plan: Callable[[int, int], Plan]  # for so many starts, and so many moves or sweeps of each


def _searching(plan: Plan, moves: int) -> Plan:
    plan.rules["start"], plan.rules["patience"], plan.rules["move_limit"] = RANDOM, MAX_MOVES, moves
    return plan


def workloads() -> Iterator[Workload]:
    random = np.random.default_rng(0)
    sparse, dense, large = (
        check.random_input(check.random_graph(random, *own)) for own in (SPARSE, DENSE, LARGE)
    )
    rows = sparse._replace(row_models=(conformance.random_row_model(random, "knapsacks", ROW_SIDE),))

    def tabu(size: int) -> Callable[[int, int], Plan]:
        return lambda count, moves: _searching(check.random_plan(random, size, count, 1, 0), moves)

    def annealing(count: int, sweeps: int) -> Plan:
        return _searching(check.random_plan(random, sparse.size, count, 1, sweeps), 0)

    def deep(count: int, sweeps: int) -> Plan:
        return check.deep_plan(random, large.size, 1, sweeps)

    def constrained(count: int, moves: int) -> Plan:
        return _searching(check.constrained_plan(random, rows.size, count, 1, len(conformance.STYLES)), moves)

    yield Workload("sparse tabu", "moves", sparse._replace(layout=None), tabu(sparse.size))
    yield Workload("dense tabu", "moves", dense._replace(layout=None), tabu(dense.size))
    yield Workload("wide annealing", "updates", sparse, annealing)
    yield Workload("deep annealing", "updates", large._replace(layout=None), deep)
    yield Workload("constrained tabu", "moves", rows, constrained)


def _per_second(workload: Workload, backend: Backend, starts: int) -> float:
    """Of the first of ever longer plans that takes long enough. The very first may compile."""
    steps = 1
    while True:
        plan, began = workload.plan(starts, steps), time.perf_counter()
        batch = backend.submit(plan, None)
        while not batch.wait(1):
            pass
        seconds = time.perf_counter() - began
        if steps > 1 and seconds >= PLAN_SECONDS:
            return (plan.sweeps * workload.inputs.size or int(batch.moves.sum())) / seconds
        steps *= 3


def rate(workload: Workload, driver: Driver | None) -> float:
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


def busy_share(driver: Driver) -> float:
    """The share of a default run in which some kernel is running, by the GPU's own clock."""
    launches: list[Launch] = []

    def launch(*arguments: Any) -> Launch:
        launches.append(own := driver.launch(*arguments))
        return own

    recording: Any = copy.copy(driver)
    recording.launch = launch
    supervise(
        Job(
            as_model(RUN_INSTANCE),
            Options(time_limit=RUN_SECONDS, seed=0),
            device=Device("gpu", (recording,)),
        )
    )
    return covered_share(launches)
