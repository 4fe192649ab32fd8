"""What tests and times byte lanes."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.lanes.layout import lay_out
from cpu_reference.plain.lanes import anneal
from cpu_reference.support.rules import LANES
from ..._terms import Array
from ..contract import Plan, WordBatch
from ..inputs import KernelInput
from ..samples import GRAPH_SHAPES, Case, Effort, Workload, random_graph
from .layout import edges_of
from .samples import lane_plan, with_lane_layout

SHAPES = (*GRAPH_SHAPES, (2, 9, 1), (32, 9, 3), (2100, 3, 2), (300, 170, 5))
TIMED = (5000, 6, 1000)
OWN_SHAPE = (70, 7, 10**6)  # of the graph that a plan brings along


def plainly(inputs: KernelInput, plan: Plan, batch: WordBatch, frequency: Array) -> None:
    assert plan.words is not None
    layout = inputs.layout("lanes") if plan.graph is None else lay_out(plan.graph)
    lanes = np.arange(LANES, dtype=np.uint64)[:, None]
    for word, schedule in enumerate(plan.schedules):
        sides = (plan.words[word] >> lanes & 1).astype(np.uint8)
        anneal(layout, schedule, sides, batch.scores[LANES * word : LANES * (word + 1)])
        batch.words[word] = np.bitwise_or.reduce(sides.astype(np.uint64) << lanes)


def case(random: np.random.Generator, shape: tuple[int, int, int], effort: Effort) -> Case:
    """The second round ends with a selection. The third has a graph of its own, with weights of 50 bits."""
    inputs = with_lane_layout(random_graph(random, *shape))
    count = -(-effort.trajectories // LANES) if inputs.size < 1000 else 1
    own = edges_of(random_graph(random, *OWN_SHAPE))
    own = own._replace(weights=own.weights << random.integers(30, size=len(own.weights)))
    plans = [lane_plan(random, inputs.size, count, sweeps) for sweeps in (2 * effort.sweeps, 2)]
    return inputs, [*plans, lane_plan(random, own.size - 1, 1, effort.sweeps, own)]


def workloads(random: np.random.Generator) -> Iterator[Workload]:
    inputs = with_lane_layout(random_graph(random, *TIMED))

    def plan(starts: int, sweeps: int) -> Plan:
        return lane_plan(random, inputs.size, -(-starts // LANES), sweeps)

    yield Workload("byte-lane annealing", "updates", inputs, plan)
