"""What tests and times wide annealing."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.plain.wide import anneal
from cpu_reference.support.rules import LANES
from ..._terms import Array
from ..contract import HostBatch, Plan
from ..inputs import KernelInput
from ..samples import Case, Effort, Workload, of_length, random_graph, random_plan
from ..tabu import conformance as tabu
from .samples import with_wide_layout

SHAPES = tabu.SHAPES


def plainly(inputs: KernelInput, plan: Plan, batch: HostBatch, frequency: Array) -> None:
    tabu.start_plainly(plan, batch, frequency)
    for row, side in enumerate(batch.sides):
        anneal(inputs.layout("wide"), plan.schedules[row // LANES], row % LANES, side)
    tabu.search_plainly(inputs, plan, batch)


def case(random: np.random.Generator, shape: tuple[int, int, int], effort: Effort) -> Case:
    """The second round has a single sweep, and some of its parents are results of the first."""
    inputs = with_wide_layout(random_graph(random, *shape))
    count = tabu.trajectories_on(inputs, effort)
    return inputs, [
        random_plan(random, inputs.size, count, effort.moves, sweeps) for sweeps in (effort.sweeps, 1)
    ]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    inputs = with_wide_layout(random_graph(random, *tabu.TIMED_SPARSE))

    def plan(count: int, sweeps: int) -> Plan:
        return of_length(random_plan(random, inputs.size, count, 1, sweeps), 0)

    yield Workload("wide annealing", "updates", inputs, plan)
