"""Batches on the tuned numba kernels, spread over a pool of threads."""

import threading
from concurrent.futures import Executor

import numpy as np

from cpu_reference import tabu
from cpu_reference.anneal import anneal
from cpu_reference.jit import Array
from cpu_reference.rules import LANES, PERTURB
from cpu_reference.start import rank_distribution, start

from .contract import Batch, KernelInput, Plan, TaskBatch
from .cpu_structures import Structure, best_structure, maker

TASK_MOVES = 50_000  # enough moves in a task to hide its overhead in Python


class CpuBatch(TaskBatch):
    def __init__(self, trajectories: int, size: int) -> None:
        super().__init__(trajectories)
        self.sides = np.empty((trajectories, size), np.uint8)
        self.frequency = np.zeros((trajectories, size), np.uint16)

    def solutions(self, rows: Array) -> Array:
        return self.sides[rows]

    def flip_frequency(self) -> Array:
        return self.frequency


class Kernels:
    """Runs parts of a plan on the calling thread, with scratch space of its own for each thread."""

    def __init__(self, inputs: KernelInput, stop: Array, structure: Structure | None = None) -> None:
        self._inputs, self._stop, self._local = inputs, stop, threading.local()
        self.structure = maker(inputs, structure or best_structure(inputs))
        self._ranks = rank_distribution(inputs.graph.size)

    def run(self, plan: Plan, frequency: Array, batch: CpuBatch, rows: slice) -> None:
        """`rows` lie in one word, and are all of it if it anneals."""
        if self._stop[0]:
            return
        graph, layout, _ = self._inputs
        if not hasattr(self._local, "gains"):
            self._local.gains, self._local.work = self.structure(), tabu.workspace(graph.size)
        rules, sides, schedule = plan.rules[rows], batch.sides[rows], plan.schedules[rows.start // LANES]
        start(rules, plan.memory, frequency[rows], self._ranks, sides)
        if schedule["sweeps"]:
            anneal(layout, schedule, sides, self._stop)
        results = tabu.Results(sides, batch.frequency[rows], batch.scores[rows], batch.moves[rows])
        tabu.search_each(graph, self._local.gains, self._local.work, rules, results, self._stop)


def _parts(plan: Plan) -> list[slice]:
    parts = []
    for word, schedule in enumerate(plan.schedules):
        first, end = word * LANES, min((word + 1) * LANES, len(plan.rules))
        moves = int(plan.rules["patience"][first:end].max())
        rows = LANES if schedule["sweeps"] else min(TASK_MOVES // max(moves, 1) + 1, LANES // 4)
        parts += [slice(row, min(row + rows, end)) for row in range(first, end, rows)]
    return parts


def run_here(inputs: KernelInput, plan: Plan, stop: Array, structure: Structure) -> CpuBatch:
    """Run a small plan, with no earlier batch, on the calling thread."""
    batch, kernels = CpuBatch(len(plan.rules), inputs.graph.size), Kernels(inputs, stop, structure)
    for rows in _parts(plan):
        kernels.run(plan, batch.frequency, batch, rows)
    return batch


class CpuBackend:
    def __init__(self, inputs: KernelInput, executor: Executor, stop: Array) -> None:
        self._size, self._executor, self._stop = inputs.graph.size, executor, stop
        self._kernels = Kernels(inputs, self._stop)

    def submit(self, plan: Plan, earlier: Batch | Array | None) -> Batch:
        batch = CpuBatch(len(plan.rules), self._size)
        if earlier is None or not (plan.rules["start"] == PERTURB).any():
            frequency = batch.frequency  # zero until each row's own search begins
        else:
            frequency = earlier if isinstance(earlier, np.ndarray) else earlier.flip_frequency()
        for rows in _parts(plan):
            batch.tasks.append(self._executor.submit(self._kernels.run, plan, frequency, batch, rows))
        return batch

    def stop(self) -> None:
        self._stop[0] = 1
