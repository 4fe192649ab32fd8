"""What tests and times deep trajectories."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.plain.deep import anneal_deep
from cpu_reference.support.graph import score
from cpu_reference.support.start import inherit
from ..._terms import Array
from ..contract import HostBatch, Plan
from ..inputs import KernelInput
from ..samples import GRAPH_SHAPES, Case, Effort, Workload, random_graph
from .samples import deep_plan, with_deep_layout

SHAPES = (*GRAPH_SHAPES, (2, 9, 1), (3000, 5, 2), (700, 3, 126))
TIMED = (500_000, 6, 1)


def plainly(inputs: KernelInput, plan: Plan, batch: HostBatch, frequency: Array) -> None:
    inherit(plan.rules, plan.memory.elites, batch.sides)
    for row, side in enumerate(batch.sides):
        anneal_deep(inputs.graph, inputs.layout("deep"), plan.schedules[row], side)
        batch.scores[row] = score(inputs.lists, side)


def case(random: np.random.Generator, shape: tuple[int, int, int], effort: Effort) -> Case:
    """Three trajectories, and then one that all threads share."""
    inputs = with_deep_layout(random_graph(random, *shape))
    return inputs, [deep_plan(random, inputs.size, count, effort.sweeps) for count in (3, 1)]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    inputs = with_deep_layout(random_graph(random, *TIMED))
    size = inputs.size
    yield Workload("deep annealing", "updates", inputs, lambda _, sweeps: deep_plan(random, size, 1, sweeps))
