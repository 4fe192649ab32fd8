"""Constrained trajectories on the CPU."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cpu_reference.constrained.merge import merge
from cpu_reference.constrained.model import RowModel, settle
from cpu_reference.constrained.search import search_rows
from cpu_reference.constrained.state import allocate
from cpu_reference.support.rules import TRAJECTORY
from cpu_reference.support.start import inherit
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import HostBatch, Plan, Task
from ..inputs import KernelInput
from .layout import row_models

_NO_MATRIX = np.zeros((0, 0), np.int32)


def first_solutions(model: RowModel, rules: Array, elites: Array, sides: Array) -> None:
    inherit(rules, elites, sides)
    model = model._replace(matrix=_NO_MATRIX)  # which it does not read. So one compilation serves all models
    for rule, side in zip(rules, sides):
        settle(model, rule, side)


class RowRunner(ABC):
    """A task for each trajectory, with scratch space of its own for each thread."""

    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        self._model, self._stop, self._local = inputs.layout("constrained"), stop, threading.local()

    def tasks(self, plan: Plan, batch: HostBatch, earlier: object) -> list[Task]:
        return [partial(self._run, plan, batch, row) for row in range(len(plan.rules))]

    def _run(self, plan: Plan, batch: HostBatch, row: int) -> None:
        if not self._stop[0]:
            first_solutions(
                self._model, plan.rules[row : row + 1], plan.memory.elites, batch.sides[row : row + 1]
            )
            batch.scores[row] = self._search(plan, batch, row)

    def _scratch(self, make: Callable[[RowModel], Any]) -> Any:
        if not hasattr(self._local, "state"):
            self._local.state = make(self._model)
        return self._local.state

    @abstractmethod
    def _search(self, plan: Plan, batch: HostBatch, row: int) -> int:
        """From its first solution. Return its score."""


class Runner(RowRunner):
    def _search(self, plan: Plan, batch: HostBatch, row: int) -> int:
        state, rule = self._scratch(allocate), plan.rules[row]
        score, batch.moves[row] = search_rows(self._model, state, rule, batch.sides[row], self._stop)
        return score


def _warm_up_search(model: RowModel) -> None:
    rule, side = np.zeros(1, TRAJECTORY)[0], np.zeros(len(model.linear), np.uint8)
    search_rows(model, allocate(model), rule, side, np.ones(1, np.uint8))


def _warm_up_starts(model: RowModel) -> None:
    rules, sides = np.zeros(1, TRAJECTORY), np.zeros((1, len(model.linear)), np.uint8)
    first_solutions(model, rules, sides, sides)
    merge(model, sides[0], sides[0])


def for_each_type(name: str, warm_up: Callable[[RowModel], None], inputs: KernelInput) -> WarmUps:
    return {f"{name}, {model.matrix.dtype}": partial(warm_up, model) for model in row_models(inputs)}


def host_warm_ups(inputs: KernelInput) -> WarmUps:
    """Of what the host does whatever the device."""
    return for_each_type("constrained starts", _warm_up_starts, inputs)


def warm_ups(inputs: KernelInput) -> WarmUps:
    return for_each_type("constrained tabu", _warm_up_search, inputs) | host_warm_ups(inputs)
