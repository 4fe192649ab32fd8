"""Constrained anneals on the CPU."""

import numpy as np

from cpu_reference.constrained.anneal import allocate, anneal_rows
from cpu_reference.constrained.model import RowModel
from cpu_reference.support.rules import ROW_SCHEDULE
from ...core.compilation import WarmUps
from ..constrained.cpu import RowRunner, for_each_type
from ..contract import HostBatch, Plan
from ..inputs import KernelInput


class Runner(RowRunner):
    def _search(self, plan: Plan, batch: HostBatch, row: int) -> int:
        state, schedule = self._scratch(allocate), plan.schedules[row]
        return anneal_rows(self._model, state, schedule, batch.sides[row], self._stop)


def _warm_up(model: RowModel) -> None:
    schedule, side = np.zeros(1, ROW_SCHEDULE)[0], np.zeros(len(model.linear), np.uint8)
    anneal_rows(model, allocate(model), schedule, side, np.ones(1, np.uint8))


def warm_ups(inputs: KernelInput) -> WarmUps:
    return for_each_type("constrained annealing", _warm_up, inputs)
