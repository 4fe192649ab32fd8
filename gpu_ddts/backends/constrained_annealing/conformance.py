"""What tests and times constrained anneals: the models of the constrained tabu search, and integers."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.plain.constrained_annealing import anneal_rows
from cpu_reference.support.rules import PERTURB, ROW_SCHEDULE
from ..._terms import Array
from ..constrained import conformance as tabu
from ..constrained.cpu import first_solutions
from ..contract import HostBatch, Plan
from ..inputs import KernelInput
from ..samples import Case, Effort, Workload, random_plan

_OWN_SHAPES = (("integers", 5, 50), ("bare groups", 5, 50))
CHECKED_SHAPES = (*tabu.CHECKED_SHAPES, *_OWN_SHAPES)
SHAPES = (*tabu.SHAPES, *_OWN_SHAPES, ("integers", 4, 10**12))


def _plan(random: np.random.Generator, size: int, count: int, sweeps: int, largest: int) -> Plan:
    wide, schedules = random_plan(random, size, count, 1, 0), np.zeros(count, ROW_SCHEDULE)
    wide.rules["start"], wide.rules["flips"] = np.arange(count) % PERTURB, 0
    schedules["key"], schedules["sweeps"], schedules["tick"] = wide.rules["key"], sweeps, 37
    for name in ("hot", "first_weight", "square"):
        schedules[name] = largest * random.uniform(0.2, 2, count)
    schedules["rise"], schedules["strictness"] = random.uniform(0.1, [1, 5], (count, 2)).T
    schedules["pairs"] = np.resize([128, 0], count)
    return Plan("constrained_annealing", wide.rules, schedules, wide.memory, variant=0)


def plainly(inputs: KernelInput, plan: Plan, batch: HostBatch, frequency: Array) -> None:
    first_solutions(inputs.layout("constrained"), plan.rules, plan.memory.elites, batch.sides)
    for row, side in enumerate(batch.sides):
        batch.scores[row] = anneal_rows(inputs.layout("constrained"), plan.schedules[row:], side)


def case(random: np.random.Generator, shape: tuple[str, int, int], effort: Effort) -> Case:
    inputs = tabu.random_input(random, *shape)
    sweeps = 2 * effort.moves // len(inputs.layout("constrained").units) + 1
    return inputs, [_plan(random, inputs.size, min(effort.trajectories, 4), sweeps, shape[2])]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    inputs = tabu.random_input(random, *tabu.TIMED)

    def plan(count: int, sweeps: int) -> Plan:
        return _plan(random, inputs.size, count, sweeps, tabu.TIMED[2])

    yield Workload("constrained annealing", "updates", inputs, plan)
