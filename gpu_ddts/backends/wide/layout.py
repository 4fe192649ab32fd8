"""The wide annealer's layout, and what its sweeps cost."""

import numpy as np

from cpu_reference.anneal import wide_layout
from cpu_reference.support.graph import Graph
from cpu_reference.support.rules import LANES
from ..contract import Plan
from ..inputs import HeatedGraph, Layouts, OnDemand


def lay_out(heated: HeatedGraph) -> Layouts:
    graph, strength, ladder = heated
    return OnDemand(lambda _: wide_layout.lay_out(graph, strength, ladder(strength)))


def sweep_cost(graph: Graph) -> float:
    """Estimate the CPU cycles of one sweep of a word. A bit-sliced population's takes about as many."""
    degree = len(graph.neighbours) / graph.size
    return graph.size * (2.5 * degree + 20)


def sweeps(plan: Plan) -> int:
    """Each word has one schedule, and the last word may be only partly filled."""
    return int(np.repeat(plan.schedules["sweeps"], LANES)[: len(plan.rules)].sum())
