"""What a strategy works with, as opposed to the state that a checkpoint stores."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from cpu_reference.graph import Graph
from cpu_reference.jit import Array

from ..backends.contract import KernelInput
from ..presolve.space import Space
from .plans import Random
from .pool import Pool
from .recombine import can_recombine, recombine


@dataclass(frozen=True)
class Host:
    space: Space
    inputs: KernelInput
    starts: int
    executor: Executor
    stop: Array  # one uint8: raised when the run ends, which cuts recombination short
    recombining: bool = True
    seconds_left: Callable[[], float] = lambda: math.inf  # infinite in a run that must be repeatable

    @property
    def graph(self) -> Graph:
        return self.inputs.graph

    def recombine(self, random: Random, families: Sequence[Pool]) -> tuple[Array, Array]:
        """The score and solution of a child for each family of parents, worked out on all threads."""
        if not (self.recombining and can_recombine(self.graph)):
            return np.array([own.scores[0] for own in families]), np.array([own.sides[0] for own in families])
        assert self.space.pinned is not None
        tasks = [
            self.executor.submit(recombine, self.space.pinned, parents.sides, own, self.stop)
            for parents, own in zip(families, random.spawn(len(families)))
        ]
        scores, sides = zip(*(task.result() for task in tasks))
        return np.array(scores, np.int64), np.array(sides)
