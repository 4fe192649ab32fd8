"""What tests and times bit-sliced populations."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.plain.sliced import anneal
from cpu_reference.sliced.population import best_replicas, first_choices
from cpu_reference.support.graph import score
from cpu_reference.support.rules import LANES, REPLICAS
from ..._terms import Array
from ..contract import HostBatch, Plan
from ..inputs import KernelInput
from ..samples import Case, Effort, Workload, random_graph
from .layout import rows_of
from .samples import sliced_plan, with_sliced_layout

# Size, mean degree and largest weight. The second has a hub, and rows for each width of counter.
SHAPES = ((70, 9, 1), (130, 5, 11), (2, 9, 1), (60, 90, 1), (2200, 2, 2), (33, 20, 90))
TIMED = (5000, 6, 1)


def plainly(inputs: KernelInput, plan: Plan, batch: HostBatch, frequency: Array) -> None:
    for number, schedule in enumerate(plan.schedules):
        rows, sides = rows_of(plan, number), np.empty((REPLICAS, inputs.size), np.uint8)
        choices = first_choices(plan.rules[rows.start], plan.memory.elites, inputs.size)
        anneal(inputs.graph, inputs.layout("sliced"), schedule, choices, sides)
        scores = np.array([score(inputs.lists, side) for side in sides])
        best = best_replicas(scores, rows.stop - rows.start)
        batch.scores[rows], batch.sides[rows] = scores[best], sides[best]


def case(random: np.random.Generator, shape: tuple[int, int, int], effort: Effort) -> Case:
    """A population from each kind of start, or one on a large graph."""
    inputs, count = with_sliced_layout(random_graph(random, *shape)), 3 if shape[0] < 1000 else 1
    return inputs, [sliced_plan(random, inputs.size, count, effort.trajectories, effort.sweeps)]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    inputs = with_sliced_layout(random_graph(random, *TIMED))

    def plan(starts: int, sweeps: int) -> Plan:
        return sliced_plan(random, inputs.size, -(-starts // LANES), 1, sweeps)

    yield Workload("bit-sliced annealing", "updates", inputs, plan)
