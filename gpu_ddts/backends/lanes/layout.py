"""The layout for byte lanes, what their sweeps cost, and their plans."""

from functools import lru_cache

import numpy as np

from cpu_reference.lanes import layout
from cpu_reference.support.graph import Edges, Graph, MatrixGraph
from cpu_reference.support.rules import LANES, TRAJECTORY
from cpu_reference.support.start import Memory
from ..._terms import Array
from ..contract import Plan
from ..inputs import HeatedGraph, Layouts, OnDemand

_NO_MEMORY = Memory(np.zeros((0, 0), np.uint8), np.zeros(0, np.int32), 0)


def edges_of(graph: Graph) -> Edges:
    """Return the graph as a list, in which the fields are edges to a last vertex."""
    tails = np.repeat(np.arange(graph.size), np.diff(graph.offsets))
    is_first = tails < graph.neighbours
    with_field = np.flatnonzero(graph.field)
    return Edges(
        graph.size + 1,
        np.append(tails[is_first], with_field).astype(np.int32),
        np.append(graph.neighbours[is_first], np.full(len(with_field), graph.size)).astype(np.int32),
        np.append(graph.weights[is_first], graph.field[with_field]).astype(np.int64),
    )


def lay_out(heated: HeatedGraph) -> Layouts:
    return OnDemand(lambda _: layout.lay_out(heated.edges or edges_of(heated.graph)))


@lru_cache(8)
def _blank_rules(words: int) -> Array:
    return np.zeros(LANES * words, TRAJECTORY)


def plan_of(schedules: Array, words: Array, graph: Edges | None = None) -> Plan:
    """Return the plan that anneals each row of `words` by its schedule."""
    return Plan("lanes", _blank_rules(len(words)), schedules, _NO_MEMORY, words=words, graph=graph)


def sweep_cost(graph: Graph | MatrixGraph) -> float:
    """Estimate the CPU cycles of one sweep of a word. A bit-sliced population's takes about as many."""
    degree = graph.ends / graph.size
    return graph.size * (2.5 * degree + 20)


def sweeps(plan: Plan) -> int:
    return LANES * int(plan.schedules["sweeps"].sum())
