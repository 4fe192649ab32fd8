"""What tests and times tabu search."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cpu_reference.plain.tabu import tabu_search
from cpu_reference.support.start import rank_distribution, start
from ..._terms import Array
from ..contract import HostBatch, Plan
from ..inputs import KernelInput
from ..samples import GRAPH_SHAPES, Case, Effort, Workload, of_length, random_graph, random_plan
from .layout import tabu_input

SHAPES = (*GRAPH_SHAPES, (2, 9, 1), (32, 9, 3), (2100, 3, 2), (1100, 70, 5))
TIMED_SPARSE = (5000, 6, 1)
TIMED_DENSE = (1000, 200, 100)


def plainly(inputs: KernelInput, plan: Plan, batch: HostBatch, frequency: Array) -> None:
    start(plan.rules, plan.memory, frequency, rank_distribution(inputs.size), batch.sides)
    for row, (rule, side) in enumerate(zip(plan.rules, batch.sides)):
        batch.scores[row], batch.moves[row] = tabu_search(inputs.graph, rule, side, batch.frequency[row])


def trajectories_on(inputs: KernelInput, effort: Effort) -> int:
    """A large graph gets few, since the plain form is slow."""
    return effort.trajectories if inputs.size < 1000 else 5


def case(random: np.random.Generator, shape: tuple[int, int, int], effort: Effort) -> Case:
    """The second round perturbs by the flips of the first."""
    inputs = tabu_input(random_graph(random, *shape))
    count = trajectories_on(inputs, effort)
    return inputs, [random_plan(random, inputs.size, count, effort.moves, 0) for _ in range(2)]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    def plan(size: int, count: int, moves: int) -> Plan:
        return of_length(random_plan(random, size, count, 1, 0), moves)

    for name, shape in (("sparse tabu", TIMED_SPARSE), ("dense tabu", TIMED_DENSE)):
        inputs = tabu_input(random_graph(random, *shape))
        yield Workload(name, "moves", inputs, partial(plan, inputs.size))
