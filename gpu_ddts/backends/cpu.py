"""Batches on the tuned numba kernels, spread over a pool of threads."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from functools import cached_property, partial
from typing import Any

import numpy as np

from cpu_reference.anneal.wide import anneal
from cpu_reference.support.jit import Array
from cpu_reference.support.rules import LANES, PERTURB
from cpu_reference.support.start import rank_distribution, start
from cpu_reference.tabu import search

from .contract import Batch, HostBatch, KernelInput, Plan
from .wide.structures import Structure, best_structure, maker

TASK_MOVES = 50_000  # enough moves in a task to hide its overhead in Python


class Kernels:
    """Runs parts of a plan on the calling thread, with scratch space of its own for each thread."""

    def __init__(self, inputs: KernelInput, stop: Array, structure: Structure | None = None) -> None:
        self._inputs, self._stop, self._local = inputs, stop, threading.local()
        self.structure = maker(inputs, structure or best_structure(inputs))
        self._ranks = rank_distribution(inputs.graph.size)

    def run(self, plan: Plan, frequency: Array, batch: HostBatch, rows: slice) -> None:
        """`rows` lie in one word, and are all of it if it anneals."""
        if self._stop[0]:
            return
        graph, layout = self._inputs.graph, self._inputs.layout
        if not hasattr(self._local, "gains"):
            self._local.gains, self._local.work = self.structure(), search.workspace(graph.size)
        rules, sides, schedule = plan.rules[rows], batch.sides[rows], plan.schedules[rows.start // LANES]
        start(rules, plan.memory, frequency[rows], self._ranks, sides)
        if schedule["sweeps"]:
            assert layout is not None
            anneal(layout(), schedule, sides, self._stop)
        results = search.Results(sides, batch.frequency[rows], batch.scores[rows], batch.moves[rows])
        search.search_each(graph, self._local.gains, self._local.work, rules, results, self._stop)


def _parts(plan: Plan) -> list[slice]:
    parts = []
    for word, schedule in enumerate(plan.schedules):
        first, end = word * LANES, min((word + 1) * LANES, len(plan.rules))
        moves = int(plan.rules["patience"][first:end].max())
        rows = LANES if schedule["sweeps"] else min(TASK_MOVES // max(moves, 1) + 1, LANES // 4)
        parts += [slice(row, min(row + rows, end)) for row in range(first, end, rows)]
    return parts


def run_here(inputs: KernelInput, plan: Plan, stop: Array, structure: Structure) -> HostBatch:
    """Run a small plan, with no earlier batch, on the calling thread."""
    batch, kernels = HostBatch(len(plan.rules), inputs.graph.size), Kernels(inputs, stop, structure)
    for rows in _parts(plan):
        kernels.run(plan, batch.frequency, batch, rows)
    return batch


class CpuBackend:
    def __init__(self, inputs: KernelInput, executor: Executor, stop: Array, threads: int = 1) -> None:
        """`threads` is how many of the executor's may share a deep trajectory."""
        self._inputs, self._executor, self._stop, self._threads = inputs, executor, stop, threads

    @cached_property
    def _kernels(self) -> Kernels:
        return Kernels(self._inputs, self._stop)

    @cached_property
    def _row_kernels(self) -> list[Any]:
        from .constrained.cpu import RowKernels

        return [RowKernels(model, self._stop) for model in self._inputs.row_models]

    def _tasks(self, plan: Plan, batch: HostBatch, earlier: Batch | Array | None) -> list[Callable[[], None]]:
        if plan.model is not None:
            return [
                partial(self._row_kernels[plan.model].run, plan, batch, row) for row in range(len(plan.rules))
            ]
        if plan.kind == "deep":
            from .deep.cpu import deep_tasks

            assert self._inputs.deep is not None
            return deep_tasks(self._inputs.deep, plan, batch, self._threads, self._stop)
        if self._inputs.layout and plan.sweeps:
            self._inputs.layout()  # once, rather than by each thread
        if earlier is None or not (plan.rules["start"] == PERTURB).any():
            frequency = batch.frequency  # zero until each row's own search begins
        else:
            frequency = earlier if isinstance(earlier, np.ndarray) else earlier.flip_frequency()
        return [partial(self._kernels.run, plan, frequency, batch, rows) for rows in _parts(plan)]

    def submit(self, plan: Plan, earlier: Batch | Array | None) -> Batch:
        batch = HostBatch(len(plan.rules), self._inputs.size)
        batch.tasks += map(self._executor.submit, self._tasks(plan.on_host(), batch, earlier))
        return batch

    def stop(self) -> None:
        self._stop[0] = 1
