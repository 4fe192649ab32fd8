"""What tests and times trajectories on a polynomial."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cpu_reference.plain.polynomial import anneal, anneal_replicas, tabu_search
from cpu_reference.polynomial.layouts import Layouts
from cpu_reference.polynomial.terms import scores_of
from cpu_reference.support.rules import LANES
from cpu_reference.support.start import inherit
from ..._terms import Array
from ..contract import HostBatch, Plan
from ..inputs import KernelInput
from ..samples import Case, Effort, Workload, of_length
from .layout import polynomial_input
from .samples import polynomial_plan, random_polynomial

# Size, terms for each variable, degree and largest weight.
SHAPES = (
    (70, 3, 3, 1),
    (45, 4, 4, 1000),
    (37, 4, 9, 3),
    (12, 90, 4, 1),
    (3, 2, 3, 5),
    (300, 1, 2, 2),
    (20, 60, 3, 1),
)
TIMED = (1000, 6, 3, 1)
STARTS_PER_TRAJECTORY = 32


def inputs_for(random: np.random.Generator, shape: tuple[int, int, int, int]) -> KernelInput:
    layouts = Layouts(random_polynomial(random, *shape))
    return polynomial_input(lambda _: layouts)


def plainly(inputs: KernelInput, plan: Plan, batch: HostBatch, frequency: Array) -> None:
    terms = inputs.layout("polynomial").terms
    inherit(plan.rules, plan.memory.elites, batch.sides)
    for row, (rule, schedule, side) in enumerate(zip(plan.rules, plan.schedules, batch.sides)):
        if schedule["replicas"] == 1:
            anneal(terms, schedule, side)
        else:
            anneal_replicas(terms, schedule, rule, side)
        batch.moves[row] = tabu_search(terms, rule, side)
    batch.scores[:] = scores_of(terms, batch.sides)


def case(random: np.random.Generator, shape: tuple[int, int, int, int], effort: Effort) -> Case:
    """Each annealer without a tabu search, which would hide its faults, and then that search alone."""
    inputs, count = inputs_for(random, shape), min(effort.trajectories, 3)
    settings = (0, effort.sweeps, 1), (0, effort.sweeps, LANES), (effort.moves // 2, 0, 1)
    return inputs, [polynomial_plan(random, shape[0], count, *own) for own in settings]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    inputs = inputs_for(random, TIMED)

    def plan(starts: int, steps: int, anneals: bool) -> Plan:
        count, sweeps = -(-starts // STARTS_PER_TRAJECTORY), steps * anneals
        return of_length(
            polynomial_plan(random, TIMED[0], count, 1, sweeps, LANES if anneals else 1), steps - sweeps
        )

    yield Workload("polynomial annealing", "updates", inputs, partial(plan, anneals=True))
    yield Workload("polynomial tabu", "moves", inputs, partial(plan, anneals=False))
