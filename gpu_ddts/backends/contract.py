"""What the search asks of a device. The outcome of a plan is the same on every device."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from cpu_reference.support.graph import Edges
from cpu_reference.support.rules import LANES
from cpu_reference.support.start import Memory
from .._terms import Array
from .registry import KERNELS

Task = Callable[[], None]
UNFINISHED = np.iinfo(np.int64).min  # the score of a trajectory that has no result yet


class Recursion(NamedTuple):
    """How the host goes on from annealed lanes: it contracts what they agree on, and anneals again."""

    seed: int
    sweeps: int  # of the anneal of a contracted graph
    share: float  # of a graph's vertices. Lanes are dropped until a contraction leaves no more
    largest: int | None = None  # a contracted graph with more vertices is only presolved

    def numbered(self, number: int) -> "Recursion":
        """Return one of many like it, each with random numbers of its own at every level."""
        return self._replace(seed=self.seed + (number << 16))


@dataclass(frozen=True)
class Plan:
    """One round. Each trajectory starts as its rule says, and then goes through the kernel."""

    kind: str  # the name of a kernel in `registry`
    rules: Array  # a TRAJECTORY for each
    schedules: Array  # the records that tell the kernel how to anneal, if it does
    memory: Memory
    variant: int | None = None  # which of the kernel's layouts, if it may have several
    arm: str = ""  # the name of the arm that made it
    # For byte lanes, which start from these and not by their rules: uint64 [word, vertex], with a bit for
    # each lane. The last vertex is the reference, on side 0. All words have the same sweeps, quench and
    # interval.
    words: Array | None = None
    graph: Edges | None = None  # byte lanes anneal this graph, if it is given, and not the back end's
    recursion: Recursion | None = None  # what follows each word. That is the search's job, not the back end's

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

    @cached_property
    def frequency(self) -> Array:
        """Whoever counts flips asks for this before any task runs."""
        return np.zeros(self.sides.shape, np.uint16)

    def solutions(self, rows: Array) -> Array:
        return self.sides[rows]

    def flip_frequency(self) -> Array:
        return self.frequency


class WordBatch(TaskBatch):
    """A batch of byte lanes. Its results come to the host as words, like those of its plan."""

    def __init__(self, plan: Plan) -> None:
        assert plan.words is not None
        super().__init__(len(plan.rules))
        self.words: Array = np.empty(plan.words.shape, np.uint64)

    def solutions(self, rows: Array) -> Array:
        words, lanes = np.divmod(rows, LANES)
        return (self.words[words, :-1] >> lanes[:, None].astype(np.uint64) & 1).astype(np.uint8)

    def flip_frequency(self) -> Array:
        return np.zeros((len(self.scores), self.words.shape[1] - 1), np.uint16)


def host_batch(plan: Plan, size: int) -> HostBatch | WordBatch:
    """Return an empty batch for this plan, on a problem of so many variables."""
    return HostBatch(len(plan.rules), size) if plan.words is None else WordBatch(plan)


def ended(batch: Batch) -> Batch:
    while not batch.wait(1):
        pass
    return batch


class Backend(Protocol):
    """It is made with a stop flag, one uint8. Once any thread raises that, all batches end soon."""

    def submit(self, plan: Plan, earlier: Batch | Array | None) -> Batch:
        """Queue a plan and return at once. Perturbation uses the flip frequencies of `earlier`, which is
        an ended batch of this back end or a saved `flip_frequency()`."""

    def run(self, plan: Plan) -> WordBatch:
        """Run a plan on its `graph`, and return once it has ended. Any thread may call this."""

    def stop(self) -> None:
        """Raise the flag, for good. A tabu search that is cut short still reports its best."""
