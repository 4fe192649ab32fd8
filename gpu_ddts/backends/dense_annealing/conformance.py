"""What tests and times dense anneals."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.dense.anneal import repelled_fields
from cpu_reference.plain.dense import anneal, weights_of
from cpu_reference.plain.tabu import tabu_search
from cpu_reference.support.graph import Graph, MatrixGraph
from ..._terms import Array
from ..contract import HostBatch, Plan
from ..inputs import KernelInput
from ..samples import Case, Effort, Workload
from .samples import CHECKED_SHAPES, Shape, annealing_plan, random_input

SHAPES = (*CHECKED_SHAPES, ("signed", 2, 1), ("signed", 32, 127), ("one sign", 300, 127), ("signed", 70, 1))
TIMED = ("signed", 1000, 100)
MOST_TRAJECTORIES = 5


def _as_lists(graph: MatrixGraph) -> Graph:
    tails, heads = np.nonzero(graph.matrix)
    offsets = tails.searchsorted(np.arange(graph.size + 1)).astype(np.uint32)
    return Graph(offsets, heads.astype(np.uint32), graph.matrix[tails, heads].astype(np.int32), graph.field)


def finish_plainly(inputs: KernelInput, plan: Plan, batch: HostBatch) -> None:
    graph = _as_lists(inputs.layout("dense_annealing").graph)
    flips = np.zeros(inputs.size, np.uint16)
    for row, (rule, side) in enumerate(zip(plan.rules, batch.sides)):
        batch.scores[row], batch.moves[row] = tabu_search(graph, rule, side, flips)


def plainly(inputs: KernelInput, plan: Plan, batch: HostBatch, frequency: Array) -> None:
    layout = inputs.layout("dense_annealing").in_bytes
    batch.sides[:] = plan.memory.elites[plan.rules["parent"]]
    fields = repelled_fields(layout, plan.schedules, plan.memory)
    for schedule, field, side in zip(plan.schedules, fields, batch.sides):
        anneal(weights_of(layout), field, layout.masses, schedule, side)
    finish_plainly(inputs, plan, batch)


def case(random: np.random.Generator, shape: Shape, effort: Effort) -> Case:
    """The first round has no tabu search, which could hide a difference."""
    inputs = random_input(random, *shape)
    count = min(effort.trajectories, MOST_TRAJECTORIES)
    return inputs, [
        annealing_plan(random, inputs, count, effort.sweeps, moves) for moves in (0, effort.moves)
    ]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    inputs = random_input(random, *TIMED)

    def plan(count: int, sweeps: int) -> Plan:
        return annealing_plan(random, inputs, count, sweeps, 0)

    yield Workload("dense annealing", "updates", inputs, plan)
