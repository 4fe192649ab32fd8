"""Deep trajectories on the CPU. Where there are fewer of them than threads, threads share one."""

import threading
from functools import partial

import numpy as np

from cpu_reference.anneal import deep
from cpu_reference.anneal.deep_layout import DeepLayout
from cpu_reference.support.graph import MAX_STRENGTH
from cpu_reference.support.start import inherit
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import HostBatch, Plan, Task
from ..inputs import KernelInput
from ..samples import one_edge
from .samples import deep_plan, with_deep_layout

MAX_SHARERS = 16  # each decision reads every sharer's copy of the fields


class _Shared:
    """The first thread to come sets it up, and the last to leave reports it."""

    def __init__(self, layout: DeepLayout, plan: Plan, batch: HostBatch, row: int, threads: int) -> None:
        self._layout, self._plan, self._batch, self._row, self._threads = layout, plan, batch, row, threads
        self._trajectory: deep.Trajectory | None = None
        self._lock, self._left = threading.Lock(), 0

    def join(self, thread: int, stop: Array) -> None:
        layout, plan, row = self._layout, self._plan, self._row
        with self._lock:
            if self._trajectory is None and not stop[0]:
                inherit(plan.rules[row : row + 1], plan.memory.elites, self._batch.sides[row : row + 1])
                self._trajectory = deep.begin(layout, self._batch.sides[row], self._threads)
            trajectory = self._trajectory
        if trajectory is None:
            return
        deep.anneal_deep(layout, plan.schedules[row], trajectory, thread, stop)
        with self._lock:
            self._left += 1
            if self._left < self._threads:
                return
            self._trajectory = None
        if stop[0]:
            deep.quench(layout, plan.schedules[row : row + 1], trajectory)
        fields = trajectory.fields.sum(axis=0, dtype=trajectory.fields.dtype)
        self._batch.scores[row] = deep.finish(layout, trajectory.words, fields, self._batch.sides[row])


class Runner:
    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        self._layout, self._stop, self._threads = inputs.layout("deep"), stop, threads

    def tasks(self, plan: Plan, batch: HostBatch, earlier: object) -> list[Task]:
        sharers = int(np.clip(self._threads // len(plan.rules), 1, MAX_SHARERS))
        shared = [_Shared(self._layout, plan, batch, row, sharers) for row in range(len(plan.rules))]
        return [partial(own.join, thread, self._stop) for own in shared for thread in range(sharers)]


def _warm_up(weight: int) -> None:
    runner = Runner(with_deep_layout(one_edge(weight)), np.zeros(1, np.uint8), 1)
    runner.tasks(deep_plan(np.random.default_rng(0), 2, 1, 1), HostBatch(1, 2), None)[0]()


def warm_ups(inputs: KernelInput) -> WarmUps:
    """The largest weight that fits the layout's fields needs fields of the same type."""
    fields = inputs.layout("deep").bias.dtype
    return {f"deep annealing, {fields}": partial(_warm_up, min(np.iinfo(fields).max, MAX_STRENGTH))}
