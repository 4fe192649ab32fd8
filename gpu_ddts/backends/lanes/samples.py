"""Made-up inputs and plans for byte lanes."""

import numpy as np

from cpu_reference.support.graph import Edges, Graph
from cpu_reference.support.rules import HEAT_BITS, LANE_SCHEDULE
from ..contract import Plan
from ..inputs import KernelInput, graph_input
from ..samples import heated
from .layout import plan_of


def with_lane_layout(graph: Graph) -> KernelInput:
    inputs = graph_input(heated(graph), ["lanes"])
    inputs.layout("lanes")  # now, so that whoever makes a sample also compiles what lays it out
    return inputs


def lane_plan(
    random: np.random.Generator, size: int, count: int, sweeps: int, graph: Edges | None = None
) -> Plan:
    """Return a plan of so many words. They keep a few lanes, select, and have temperatures of their own."""
    words = random.integers(1 << 64, size=(count, size + 1), dtype=np.uint64)
    words[:, size] = 0
    schedules = np.zeros(count, LANE_SCHEDULE)
    schedules["key"] = random.integers(1 << 64, size=count, dtype=np.uint64)
    schedules["kept"] = 1 << 63 | 1 << 9
    schedules["sweeps"] = sweeps
    schedules["quench"] = sweeps // 2 if sweeps > 4 else 0
    schedules["hot"] = random.uniform(0.2, 0.5, count) * (1 << HEAT_BITS)
    schedules["cold"] = random.uniform(0.05, 0.15, count) * (1 << HEAT_BITS)
    schedules["interval"] = min(max(sweeps // 3, 2), 25)
    return plan_of(schedules, words, graph)
