"""What a strategy works with, as opposed to the state that a checkpoint stores."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cpu_reference.support.graph import Graph
from ..._terms import Array
from ...backends.contract import KernelInput
from ...presolve.formulations.search_problem import SearchProblem
from ..plans.rules import Random
from ..population.crossover import PARENTS, can_recombine, recombine
from ..population.pool import Pool

# From this width on, a few children matter little to the next round, and a GPU would idle meanwhile.
LAGGING_STARTS = 512

Child = Future[tuple[int, Array]]  # its score and its sides


@dataclass(frozen=True, eq=False)
class CrossoverTask:
    """All that a child depends on, so a checkpoint can hold one that is not ready."""

    parents: Pool
    seed: int
    at_once: int


class Offspring(NamedTuple):
    scores: Array
    sides: Array
    parent_scores: Array  # of each child's first parent
    waiting: tuple[CrossoverTask, ...]


@dataclass(frozen=True)
class Host:
    problem: SearchProblem
    inputs: KernelInput
    starts: int
    executor: Executor
    stop: Array  # one uint8: raised when the run ends, which cuts recombination short
    recombining: bool = True
    seconds_left: Callable[[], float] = lambda: math.inf  # infinite in a run that must be repeatable
    _children: WeakKeyDictionary[CrossoverTask, Child] = field(default_factory=WeakKeyDictionary)

    @property
    def graph(self) -> Graph:
        return self.inputs.graph

    def _child(self, task: CrossoverTask) -> Child:
        if task not in self._children:
            assert self.problem.pinned is not None
            arguments = self.problem.pinned, task.parents.sides, np.random.default_rng(task.seed), self.stop
            self._children[task] = self.executor.submit(recombine, *arguments, task.at_once)
        return self._children[task]

    def recombine(
        self,
        random: Random,
        families: Sequence[Pool],
        waiting: tuple[CrossoverTask, ...] = (),
        at_once: int = PARENTS - 1,
    ) -> Offspring:
        """Begin a child of each family, on other threads. In wide rounds they are not waited for: they come
        with the next round, whose call passes them as `waiting`. So no result depends on timing."""
        seeds = random.integers(1 << 63, size=len(families)).tolist()
        begun = tuple(CrossoverTask(family, seed, at_once) for family, seed in zip(families, seeds))
        due, left = (waiting, begun) if self.starts >= LAGGING_STARTS else (waiting + begun, ())
        if self.recombining and can_recombine(self.graph):
            children = [task.result() for task in list(map(self._child, due + left))[: len(due)]]
        else:
            children = [(task.parents.scores[0], task.parents.sides[0]) for task in due]
        scores = np.array([score for score, _ in children], np.int64)
        sides = np.array([side for _, side in children], np.uint8).reshape(len(due), self.graph.size)
        return Offspring(scores, sides, np.array([task.parents.scores[0] for task in due], np.int64), left)
