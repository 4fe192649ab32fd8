"""Batches on one or more GPUs. A thread with its own stream feeds each round in flight, so rounds overlap."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..._terms import Array
from ..contract import Batch, Plan, WordBatch
from ..inputs import KernelInput
from ..registry import KERNELS
from .cupy_driver import CupyDriver
from .shares import STREAMS

# A graph of so many edges takes the host about 5 ms to anneal, which should be well above a launch and its
# copies. It is not measured on a GPU.
LEAST_OWN_EDGES = 1 << 15


class GpuBackend:
    def __init__(self, inputs: KernelInput, drivers: Sequence[CupyDriver], stop: Array) -> None:
        self._inputs, self._drivers, self._stop = inputs, drivers, stop
        self._feeders = [ThreadPoolExecutor(STREAMS, "gpu-ddts-gpu", own.dedicate_thread) for own in drivers]
        self._programs: dict[tuple[str, int | None], list[Any]] = {}

    def submit(self, plan: Plan, earlier: Batch | Array | None) -> Batch:
        cuda, key = KERNELS[plan.kind].module("gpu"), (plan.kind, plan.variant)
        if key not in self._programs:
            inputs = self._inputs.in_variant(plan.variant)
            self._programs[key] = [cuda.Program(inputs, driver, self._stop) for driver in self._drivers]
        batch, tasks = cuda.split(self._programs[key], plan, self._inputs.size, earlier)
        for gpu, task in tasks:
            batch.begin(self._feeders[gpu], task)
        return batch

    def run(self, plan: Plan) -> WordBatch:
        """A small graph stays on the host. So does any, if this GPU's byte lanes have not been checked."""
        assert plan.graph is not None
        kernel = KERNELS[plan.kind]
        if len(plan.graph.weights) < LEAST_OWN_EDGES or not self._inputs.has(kernel.name):
            return kernel.module("cpu").run_here(plan, self._stop)
        return kernel.module("gpu").run_here(plan, self._drivers[0], self._stop)

    def stop(self) -> None:
        self._stop[0] = 1
        for feeder in self._feeders:
            feeder.shutdown()
        self._programs.clear()
        for driver in self._drivers:
            driver.release()
