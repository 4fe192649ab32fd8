"""What tests and times bifurcations."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.plain.dense import bifurcate
from ..._terms import Array
from ..contract import HostBatch, Plan
from ..dense_annealing import conformance as annealing
from ..dense_annealing.samples import Shape, random_input
from ..inputs import KernelInput
from ..samples import Case, Effort, Workload
from .samples import bifurcation_plan

SHAPES = annealing.SHAPES


def plainly(inputs: KernelInput, plan: Plan, batch: HostBatch, frequency: Array) -> None:
    layout = inputs.layout("dense_annealing").in_bytes
    elites = plan.memory.elites
    batch.sides[:] = elites[plan.rules["parent"]]
    for rule, schedule, side in zip(plan.rules, plan.schedules, batch.sides):
        bifurcate(layout, inputs.layout("bifurcation"), schedule, elites[rule["mate"]], side)
    annealing.finish_plainly(inputs, plan, batch)


def case(random: np.random.Generator, shape: Shape, effort: Effort) -> Case:
    """The first round has no tabu search, which could hide a difference, and all the trajectories."""
    inputs = random_input(random, *shape)
    count = min(effort.trajectories, annealing.MOST_TRAJECTORIES)
    plans = [(effort.trajectories, 2 * effort.sweeps, 0), (count, effort.sweeps, effort.moves)]
    return inputs, [bifurcation_plan(random, inputs, *plan) for plan in plans]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    inputs = random_input(random, *annealing.TIMED)

    def plan(count: int, steps: int) -> Plan:
        return bifurcation_plan(random, inputs, count, steps, 0)

    yield Workload("bifurcation", "updates", inputs, plan)
