"""Constrained anneals on the CPU."""

import threading
from functools import partial

import numpy as np

from cpu_reference.constrained.anneal import allocate, anneal_rows
from cpu_reference.constrained.model import RowModel
from cpu_reference.support.rules import ROW_SCHEDULE
from ..._terms import Array
from ...core.compilation import WarmUps
from ..constrained.cpu import first_solutions, for_each_type
from ..contract import HostBatch, KernelInput, Plan, Task


class Runner:
    """With scratch space of its own for each thread."""

    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        self._model, self._stop, self._local = inputs.row_models[0], stop, threading.local()

    def tasks(self, plan: Plan, batch: HostBatch, earlier: object) -> list[Task]:
        return [partial(self._run, plan, batch, row) for row in range(len(plan.rules))]

    def _run(self, plan: Plan, batch: HostBatch, row: int) -> None:
        if self._stop[0]:
            return
        model, schedule = self._model, plan.schedules[row]
        if not hasattr(self._local, "state"):
            self._local.state = allocate(model)
        first_solutions(model, plan, batch, slice(row, row + 1))
        batch.scores[row] = anneal_rows(model, self._local.state, schedule, batch.sides[row], self._stop)


def _warm_up(model: RowModel) -> None:
    schedule, side = np.zeros(1, ROW_SCHEDULE)[0], np.zeros(len(model.linear), np.uint8)
    anneal_rows(model, allocate(model), schedule, side, np.ones(1, np.uint8))


def warm_ups(inputs: KernelInput) -> WarmUps:
    return for_each_type("constrained annealing", _warm_up, inputs)
