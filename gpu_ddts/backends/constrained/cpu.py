"""Constrained trajectories on the CPU."""

import threading

from cpu_reference.constrained import state
from cpu_reference.constrained.model import RowModel, settle
from cpu_reference.constrained.search import search_rows
from cpu_reference.support.jit import Array
from cpu_reference.support.start import inherit

from ..contract import HostBatch, Plan


def first_solutions(model: RowModel, plan: Plan, batch: HostBatch, rows: slice) -> None:
    inherit(plan.rules[rows], plan.memory.elites, batch.sides[rows])
    for rule, side in zip(plan.rules[rows], batch.sides[rows]):
        settle(model, rule, side)


class RowKernels:
    """With scratch space of its own for each thread."""

    def __init__(self, model: RowModel, stop: Array) -> None:
        self._model, self._stop, self._local = model, stop, threading.local()

    def run(self, plan: Plan, batch: HostBatch, row: int) -> None:
        if self._stop[0]:
            return
        if not hasattr(self._local, "state"):
            self._local.state = state.allocate(self._model)
        first_solutions(self._model, plan, batch, slice(row, row + 1))
        score, batch.moves[row] = search_rows(
            self._model, self._local.state, plan.rules[row], batch.sides[row], self._stop
        )
        batch.scores[row] = score
