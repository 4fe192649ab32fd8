"""What the search asks of a device. The outcome of a plan is the same on every device."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from cpu_reference.support.start import Memory
from .._terms import Array
from .registry import KERNELS

Task = Callable[[], None]
UNFINISHED = np.iinfo(np.int64).min  # the score of a trajectory that has no result yet


class Kept(NamedTuple):
    """Results of an ended batch that serve as parents without leaving their device."""

    source: "Batch | Array"  # or the solutions themselves, after a checkpoint
    rows: Array

    def solutions(self) -> Array:
        if isinstance(self.source, np.ndarray):
            return self.source[self.rows]
        return self.source.solutions(self.rows)


@dataclass(frozen=True)
class Plan:
    """One round. Each trajectory starts as its rule says, and then goes through the kernel."""

    kind: str  # the name of a kernel in `registry`
    rules: Array  # a TRAJECTORY for each
    schedules: Array  # the records that tell the kernel how to anneal, if it does
    memory: Memory
    variant: int | None = None  # which of the kernel's layouts, if it may have several
    kept: Kept | None = None  # further parents, numbered after the memory's elites
    arm: str = ""  # the name of the arm that made it

    def on_host(self) -> "Plan":
        """The same plan, with all its parents in its memory."""
        if self.kept is None:
            return self
        elites = np.vstack([self.memory.elites, self.kept.solutions()])
        return replace(self, memory=self.memory._replace(elites=elites), kept=None)

    @cached_property
    def sweeps(self) -> int:
        """The sweeps of all its trajectories, or of all their replicas."""
        return int(KERNELS[self.kind].module("layout").sweeps(self))


class Batch(Protocol):
    """A plan that is running or has run. Its results stay on the device until they are asked for."""

    scores: Array  # int64
    moves: Array  # int64
    task_seconds: list[float]  # for which each task that has ended held its core, or its stream on a GPU

    def wait(self, timeout: float) -> bool:
        """Whether the batch has ended. Raises what went wrong on the device."""

    def solutions(self, rows: Array) -> Array:
        """uint8 [row, vertex], for trajectories that have a score."""

    def flip_frequency(self) -> Array:
        """uint16 [trajectory, vertex], once the batch has ended."""


def _timed(task: Task, seconds: list[float]) -> None:
    began = time.perf_counter()
    task()
    seconds.append(time.perf_counter() - began)


class TaskBatch:
    """The part of a batch that is the same wherever threads fill it in."""

    def __init__(self, trajectories: int) -> None:
        self.scores, self.moves = np.full(trajectories, UNFINISHED), np.zeros(trajectories, np.int64)
        self.tasks: list[Future[None]] = []
        self.task_seconds: list[float] = []

    def begin(self, executor: Executor, task: Task) -> None:
        """Queue a task that fills in some of the results."""
        self.tasks.append(executor.submit(_timed, task, self.task_seconds))

    def wait(self, timeout: float) -> bool:
        done, running = wait(self.tasks, timeout)
        for task in done:
            task.result()
        return not running


class HostBatch(TaskBatch):
    """A batch whose results are on the host. Only tabu search on a graph counts its flips."""

    def __init__(self, trajectories: int, size: int) -> None:
        super().__init__(trajectories)
        self.sides = np.empty((trajectories, size), np.uint8)
        self.frequency = np.zeros((trajectories, size), np.uint16)

    def solutions(self, rows: Array) -> Array:
        return self.sides[rows]

    def flip_frequency(self) -> Array:
        return self.frequency


def ended(batch: Batch) -> Batch:
    while not batch.wait(1):
        pass
    return batch


class Backend(Protocol):
    """It is made with a stop flag, one uint8. Once any thread raises that, all batches end soon."""

    def submit(self, plan: Plan, earlier: Batch | Array | None) -> Batch:
        """Queue a plan and return at once. Perturbation uses the flip frequencies of `earlier`, which is
        an ended batch of this back end or a saved `flip_frequency()`."""

    def stop(self) -> None:
        """Raise the flag, for good. A tabu search that is cut short still reports its best."""
