"""What the search asks of a device. The outcome of a plan is the same on every device."""

from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from cpu_reference.graph import Graph
from cpu_reference.jit import Array
from cpu_reference.start import Memory
from cpu_reference.sweep_layout import SweepLayout

UNFINISHED = np.iinfo(np.int64).min  # the score of a trajectory that has no result yet

# A vector pass over a matrix row beats visiting the neighbours from about this density (G1 has 0.06).
DENSE_SHARE = 0.05
MAX_DENSE_SIZE = 65535  # the dense CUDA kernel counts tenures in 16 bits


class KernelInput(NamedTuple):
    """The problem, as a device needs it."""

    graph: Graph
    layout: SweepLayout | None  # None if no plan will anneal
    reach: int  # the largest possible |gain|


def is_dense(graph: Graph) -> bool:
    return graph.size <= MAX_DENSE_SIZE and len(graph.neighbours) >= DENSE_SHARE * graph.size**2


@dataclass(frozen=True)
class Plan:
    """One round. Each trajectory starts, is annealed if its word has sweeps, and ends with a tabu search."""

    rules: Array  # a TRAJECTORY for each
    schedules: Array  # a SCHEDULE for each word of 64
    memory: Memory


class Batch(Protocol):
    """A plan that is running or has run. Its results stay on the device until they are asked for."""

    scores: Array  # int64
    moves: Array  # int64

    def wait(self, timeout: float) -> bool:
        """Whether the batch has ended. Raises what went wrong on the device."""

    def solutions(self, rows: Array) -> Array:
        """uint8 [row, vertex], for trajectories that have a score."""

    def flip_frequency(self) -> Array:
        """uint16 [trajectory, vertex], once the batch has ended."""


class TaskBatch:
    """The part of a batch that is the same wherever threads fill it in."""

    def __init__(self, trajectories: int) -> None:
        self.scores, self.moves = np.full(trajectories, UNFINISHED), np.zeros(trajectories, np.int64)
        self.tasks: list[Future[None]] = []

    def wait(self, timeout: float) -> bool:
        done, running = wait(self.tasks, timeout)
        for task in done:
            task.result()
        return not running


class Backend(Protocol):
    """It is made with a stop flag, one uint8. Once any thread raises that, all batches end soon."""

    def submit(self, plan: Plan, earlier: Batch | Array | None) -> Batch:
        """Queue a plan and return at once. Perturbation uses the flip frequencies of `earlier`, which is
        an ended batch of this back end or a saved `flip_frequency()`."""

    def stop(self) -> None:
        """Raise the flag, for good. A tabu search that is cut short still reports its best."""
