"""What the search asks of a device. The outcome of a plan is the same on every device."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from cpu_reference.anneal.wide_layout import SweepLayout
from cpu_reference.support.graph import Graph
from cpu_reference.support.rules import LANES, REPLICAS
from cpu_reference.support.start import Memory
from .._terms import Array

if TYPE_CHECKING:  # a run imports only the kernels that it uses
    from cpu_reference.anneal.deep_layout import DeepLayout
    from cpu_reference.constrained.model import RowModel
    from cpu_reference.polynomial.layouts import Layouts
    from cpu_reference.sliced.layout import SlicedLayout

Task = Callable[[], None]
UNFINISHED = np.iinfo(np.int64).min  # the score of a trajectory that has no result yet

# A vector pass over a matrix row beats visiting the neighbours from about this density (G1 has 0.06).
DENSE_SHARE = 0.05
MAX_DENSE_SIZE = 65535  # the dense CUDA kernel counts tenures in 16 bits


class KernelInput(NamedTuple):
    """The problem, as a device needs it."""

    graph: Graph  # empty if all plans are constrained, or on a polynomial
    layout: Callable[[], SweepLayout] | None  # made on the first call; None if no wide plan will anneal
    reach: int  # the largest possible |gain|
    deep: "DeepLayout | None" = None  # None if no plan will be deep
    row_models: tuple["RowModel", ...] = ()
    sliced: Callable[[], "SlicedLayout"] | None = None  # like `layout`; None if no plan will be sliced
    polynomial: Callable[[int], "Layouts"] | None = None  # at each level of the penalty for its hard terms

    @staticmethod
    def without_graph(row_models: tuple["RowModel", ...] = ()) -> "KernelInput":
        nothing = Graph(np.zeros(1, np.uint32), np.zeros(0, np.uint32), *np.zeros((2, 0), np.int32))
        return KernelInput(nothing, None, 0, None, row_models)

    @staticmethod
    def of_polynomial(at_level: Callable[[int], "Layouts"]) -> "KernelInput":
        return KernelInput.without_graph()._replace(polynomial=at_level)

    @property
    def anneals(self) -> bool:
        """Whether it allows rounds of many anneals, be they wide or sliced."""
        return self.layout is not None or self.sliced is not None

    @property
    def size(self) -> int:
        if self.polynomial:
            return self.polynomial(0).terms.size
        return len(self.row_models[0].linear) if self.row_models else self.graph.size

    def for_plan(self, plan: "Plan") -> "KernelInput":
        """With its row model alone, or with its level as the first."""
        if self.polynomial:
            layouts = self.polynomial(plan.model or 0)
            return self._replace(polynomial=lambda _: layouts)
        return self if plan.model is None else self._replace(row_models=(self.row_models[plan.model],))


def is_dense(graph: Graph) -> bool:
    return graph.size <= MAX_DENSE_SIZE and len(graph.neighbours) >= DENSE_SHARE * graph.size**2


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
    """One round. Each trajectory starts as its rule says, and goes on according to the kind:

    - wide: it is annealed with the others of its word, if that has sweeps, and ends with a tabu search.
    - deep: it is annealed by itself, with a schedule of its own, and may have the whole device.
    - sliced: it is one of the best replicas of a population, which all start by that population's first rule.
    - constrained: it is settled into its groups, and runs a tabu search under rows. It has no schedule.
    - constrained_annealing: it is settled likewise, and annealed under rows by a ROW_SCHEDULE of its own.
    - polynomial: it is annealed by a POLYNOMIAL_SCHEDULE of its own, and ends with a tabu search.
    """

    rules: Array  # a TRAJECTORY for each
    schedules: Array  # a SCHEDULE for each word of 64, or for each deep trajectory; or POPULATION records
    memory: Memory
    kind: str = "wide"  # the name of a kernel in `registry`
    model: int | None = None  # which of the row models, if it is constrained; or a polynomial's level
    kept: Kept | None = None  # further parents of a wide plan, numbered after the memory's elites

    def on_host(self) -> "Plan":
        """The same plan, with all its parents in its memory."""
        if self.kept is None:
            return self
        elites = np.vstack([self.memory.elites, self.kept.solutions()])
        return replace(self, memory=self.memory._replace(elites=elites), kept=None)

    def rows_of(self, population: int) -> slice:
        """Each population of a sliced plan has an equal share of its rules."""
        share = len(self.rules) // len(self.schedules)
        return slice(population * share, (population + 1) * share)

    @property
    def sweeps(self) -> int:
        """Summed over the trajectories, or over all replicas."""
        if self.kind == "sliced":
            own = self.schedules
            probes = (own["sweeps"] - own["quench"]) // own["interval"] * own["probe"]
            return REPLICAS * int((own["sweeps"] + probes).sum())
        if self.kind == "polynomial":
            return int(self.schedules["sweeps"].astype(np.int64) @ self.schedules["replicas"])
        lanes = LANES if self.kind == "wide" else 1
        return int(np.repeat(self.schedules["sweeps"], lanes)[: len(self.rules)].sum())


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


class HostBatch(TaskBatch):
    """One whose results are on the host. Only wide trajectories count their flips."""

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
