"""Constrained trajectories on the CPU."""

import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from cpu_reference.constrained.merge import merge
from cpu_reference.constrained.model import RowModel, settle
from cpu_reference.constrained.search import search_rows
from cpu_reference.constrained.state import allocate
from cpu_reference.support.rules import TRAJECTORY
from cpu_reference.support.start import inherit
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import HostBatch, KernelInput, Plan, Task


def first_solutions(model: RowModel, plan: Plan, batch: HostBatch, rows: slice) -> None:
    inherit(plan.rules[rows], plan.memory.elites, batch.sides[rows])
    for rule, side in zip(plan.rules[rows], batch.sides[rows]):
        settle(model, rule, side)


class Runner:
    """With scratch space of its own for each thread."""

    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        self._model, self._stop, self._local = inputs.row_models[0], stop, threading.local()

    def tasks(self, plan: Plan, batch: HostBatch, earlier: object) -> list[Task]:
        return [partial(self._run, plan, batch, row) for row in range(len(plan.rules))]

    def _run(self, plan: Plan, batch: HostBatch, row: int) -> None:
        if self._stop[0]:
            return
        model, rule, side = self._model, plan.rules[row], batch.sides[row]
        if not hasattr(self._local, "state"):
            self._local.state = allocate(model)
        first_solutions(model, plan, batch, slice(row, row + 1))
        score, batch.moves[row] = search_rows(model, self._local.state, rule, side, self._stop)
        batch.scores[row] = score


def _warm_up_search(model: RowModel) -> None:
    rule, side = np.zeros(1, TRAJECTORY)[0], np.zeros(len(model.linear), np.uint8)
    search_rows(model, allocate(model), rule, side, np.ones(1, np.uint8))


def _warm_up_starts(model: RowModel) -> None:
    rules, sides = np.zeros(1, TRAJECTORY), np.zeros((1, len(model.linear)), np.uint8)
    inherit(rules, sides, sides)
    settle(model, rules[0], sides[0])
    merge(model, sides[0], sides[0])


def for_each_type(name: str, warm_up: Callable[[RowModel], None], inputs: KernelInput) -> WarmUps:
    return {f"{name}, {model.matrix.dtype}": partial(warm_up, model) for model in inputs.row_models}


def warm_ups(inputs: KernelInput) -> WarmUps:
    searches = for_each_type("constrained tabu", _warm_up_search, inputs)
    return searches | for_each_type("constrained starts", _warm_up_starts, inputs)
