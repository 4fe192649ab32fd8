"""What tests and times wide trajectories."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cpu_reference.plain.tabu import tabu_search
from cpu_reference.plain.wide import anneal
from cpu_reference.support.rules import LANES
from cpu_reference.support.start import rank_distribution, start
from ..._terms import Array
from ..contract import HostBatch, KernelInput, Plan
from ..samples import GRAPH_SHAPES, Case, Effort, Workload, of_length, random_graph, random_plan, with_layout

SHAPES = (*GRAPH_SHAPES, (2, 9, 1), (32, 9, 3), (2100, 3, 2), (1100, 70, 5))
TIMED_SPARSE, TIMED_DENSE = (5000, 6, 1), (1000, 200, 100)


def plainly(inputs: KernelInput, plan: Plan, batch: HostBatch, frequency: Array) -> None:
    start(plan.rules, plan.memory, frequency, rank_distribution(inputs.size), batch.sides)
    for row, (rule, side) in enumerate(zip(plan.rules, batch.sides)):
        if inputs.layout:
            anneal(inputs.layout(), plan.schedules[row // LANES], row % LANES, side)
        batch.scores[row], batch.moves[row] = tabu_search(inputs.graph, rule, side, batch.frequency[row])


def case(random: np.random.Generator, shape: tuple[int, int, int], effort: Effort) -> Case:
    """A round that anneals, and one that does not."""
    inputs, count = with_layout(random_graph(random, *shape)), effort.trajectories if shape[0] < 1000 else 5
    return inputs, [random_plan(random, shape[0], count, effort.moves, own) for own in (effort.sweeps, 0)]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    sparse, dense = (with_layout(random_graph(random, *shape)) for shape in (TIMED_SPARSE, TIMED_DENSE))

    def plan(inputs: KernelInput, count: int, moves: int, sweeps: int) -> Plan:
        return of_length(random_plan(random, inputs.size, count, 1, sweeps), moves)

    for name, inputs in (("sparse tabu", sparse), ("dense tabu", dense)):
        yield Workload(name, "moves", inputs._replace(layout=None), partial(plan, inputs, sweeps=0))
    yield Workload("wide annealing", "updates", sparse, lambda count, sweeps: plan(sparse, count, 0, sweeps))
