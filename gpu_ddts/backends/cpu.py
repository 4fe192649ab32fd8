"""Batches on the tuned numba kernels, spread over a pool of threads."""

from concurrent.futures import Executor
from typing import Any

from .._terms import Array
from .contract import Batch, Plan, WordBatch, host_batch
from .inputs import KernelInput
from .registry import KERNELS


class CpuBackend:
    def __init__(self, inputs: KernelInput, executor: Executor, stop: Array, threads: int = 1) -> None:
        """`threads` is how many of the executor's may share one trajectory."""
        self._inputs, self._executor, self._stop, self._threads = inputs, executor, stop, threads
        self._runners: dict[tuple[str, int | None], Any] = {}

    def submit(self, plan: Plan, earlier: Batch | Array | None) -> Batch:
        batch = host_batch(plan, self._inputs.size)
        key = plan.kind, plan.variant
        if key not in self._runners:
            runner_class = KERNELS[plan.kind].module("cpu").Runner
            self._runners[key] = runner_class(
                self._inputs.in_variant(plan.variant), self._stop, self._threads
            )
        for task in self._runners[key].tasks(plan, batch, earlier):
            batch.begin(self._executor, task)
        return batch

    def run(self, plan: Plan) -> WordBatch:
        return KERNELS[plan.kind].module("cpu").run_here(plan, self._stop)

    def stop(self) -> None:
        self._stop[0] = 1
