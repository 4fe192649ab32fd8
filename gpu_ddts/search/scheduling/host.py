"""What a strategy works with, as opposed to the state that a checkpoint stores."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cpu_reference.support.graph import Edges, Graph, MatrixGraph
from ..._terms import Array
from ...backends.contract import Backend, Batch, Plan, Recursion, WordBatch
from ...backends.inputs import KernelInput
from ...presolve.search_problems.base import SearchProblem
from ...presolve.search_problems.graph import GraphProblem
from ..plans.rules import Random
from ..population.pool import Pool
from ..population.recursion import PARENTS, can_recombine, merge, recombine
from .descents import Descents
from .timing import TimedExecutor

# From this width on, a few children matter little to the next round, and a GPU would idle meanwhile.
LAGGING_STARTS = 512

# Of the recursion that makes a child. These are from scans on Gset's tori and on spin glasses.
CHILD_SWEEPS = 30
CHILD_SHARE = 0.7
# If few parents leave more than this, they have too little in common for a short search to beat them.
SMALL = 200
USEFUL_SHARE = 0.25

Child = Future[tuple[int, Array]]  # its score and its sides


@dataclass(frozen=True, eq=False)
class CrossoverTask:
    """It holds all that a child depends on, so that a checkpoint can store one that is not ready."""

    parents: Pool
    recursion: Recursion
    at_once: int  # with so many of the other parents the first is merged at a time


class Offspring(NamedTuple):
    """The children that are ready, and the tasks whose children come with the next round."""

    scores: Array
    sides: Array
    parent_scores: Array  # of each child's first parent
    waiting: tuple[CrossoverTask, ...]

    @property
    def children(self) -> Pool:
        return Pool(self.scores, self.sides, False)


@dataclass(frozen=True)
class Host:
    """The problem, the device, the threads and the clock of a search on one machine."""

    problem: SearchProblem
    inputs: KernelInput
    backend: Backend
    starts: int
    executor: TimedExecutor
    stop: Array  # one uint8, which is raised when the run ends and cuts recombination short
    without: frozenset[str] = frozenset()  # what is switched off
    seconds_left: Callable[[], float] = lambda: math.inf  # infinite in a run that must be repeatable
    _children: WeakKeyDictionary[CrossoverTask, Child] = field(default_factory=WeakKeyDictionary)

    @property
    def graph(self) -> Graph | MatrixGraph:
        return self.inputs.graph

    @property
    def _edges(self) -> Edges:
        """The graph on its unrounded weights."""
        assert isinstance(self.problem, GraphProblem)
        return self.problem.pinned.edges

    def uses(self, name: str) -> bool:
        return name not in self.without

    def submit(self, plan: Plan, earlier: Batch | Array | None) -> Batch:
        """Hand a plan to the device. If a recursion follows, its results are those of the batch."""
        batch = self.backend.submit(plan, earlier)
        if plan.recursion is None:
            return batch
        assert isinstance(batch, WordBatch)
        edges = self.inputs.layout(plan.kind).edges
        return Descents(plan, batch, edges, self.backend.run, self.stop, self.executor.untimed)

    def judged(self, results: Pool) -> Pool:
        """Return the results of a kernel that may have rounded the weights, with their true scores."""
        return Pool(*self.problem.judged(results.scores, results.sides, None), results.symmetric)

    def merge(self, parents: Sequence[Array], recursion: Recursion) -> tuple[int, Array]:
        """Return the score and the sides of the child of these solutions. This thread does the work."""
        return merge(self._edges, parents, recursion, self.backend.run, self.stop)

    def _begun(self, task: CrossoverTask) -> Child:
        if task not in self._children:
            self._children[task] = self.executor.submit(
                recombine,
                self._edges,
                task.parents.sides,
                task.at_once,
                task.recursion,
                self.backend.run,
                self.stop,
            )
        return self._children[task]

    def recombine(
        self,
        random: Random,
        families: Sequence[Pool],
        waiting: tuple[CrossoverTask, ...] = (),
        at_once: int = PARENTS - 1,
    ) -> Offspring:
        """Begin a child of each family of parents, on other threads.

        In wide rounds they are not waited for. They come with the next round, whose call passes them as
        `waiting`, so no result depends on timing.
        """
        largest = None if at_once >= PARENTS else max(SMALL, int(USEFUL_SHARE * self.graph.size))
        seeds = random.integers(1 << 62, size=len(families)).tolist()
        recursions = [Recursion(seed, CHILD_SWEEPS, CHILD_SHARE, largest) for seed in seeds]
        new = tuple(CrossoverTask(*task, at_once) for task in zip(families, recursions))
        lags = self.starts >= LAGGING_STARTS
        due = waiting if lags else waiting + new
        if self.uses("recombination") and can_recombine(self.graph):
            for task in waiting + new:
                self._begun(task)
            children = [self._begun(task).result() for task in due]
        else:
            children = [(task.parents.scores[0], task.parents.sides[0]) for task in due]
        scores = np.array([score for score, _ in children], np.int64)
        sides = np.array([side for _, side in children], np.uint8).reshape(len(due), self.graph.size)
        parent_scores = np.array([task.parents.scores[0] for task in due], np.int64)
        return Offspring(scores, sides, parent_scores, new if lags else ())
