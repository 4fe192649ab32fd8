"""The bit-sliced annealer's layout, and the graphs that it suits."""

import numpy as np

from cpu_reference.sliced.layout import MAX_SIZE, MAX_STRENGTH, input_count, lay_out_sliced
from cpu_reference.support.graph import Graph, strengths
from cpu_reference.support.rules import REPLICAS
from ..contract import Plan
from ..inputs import HeatedGraph, Layouts, OnDemand

# For each end of an edge. At 1 the bit-sliced kernel makes six times the updates of the wide one.
MAX_ADDER_INPUTS = 3


def can_slice(graph: Graph) -> bool:
    """Say whether the weights and fields are small enough for bit-sliced annealing to pay."""
    if graph.size > MAX_SIZE or strengths(graph)[0].max() > MAX_STRENGTH:
        return False
    return input_count(graph) <= MAX_ADDER_INPUTS * (len(graph.neighbours) + graph.size)


def lay_out(heated: HeatedGraph) -> Layouts:
    """Vertices of equal strength share their temperatures."""
    strengths = np.arange(heated.strength.max() + 2)
    return OnDemand(lambda _: lay_out_sliced(heated.graph, heated.strength, heated.ladder(strengths)))


def sweeps(plan: Plan) -> int:
    """Count those of all replicas, with the cold sweeps that precede each selection."""
    schedules = plan.schedules
    selections = (schedules["sweeps"] - schedules["quench"]) // schedules["interval"]
    return REPLICAS * int((schedules["sweeps"] + selections * schedules["probe"]).sum())


def rows_of(plan: Plan, population: int) -> slice:
    """Each population has an equal share of the plan's rules."""
    share = len(plan.rules) // len(plan.schedules)
    return slice(population * share, (population + 1) * share)
