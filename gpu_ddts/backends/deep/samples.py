"""Made-up inputs and plans for the deep annealer."""

import numpy as np

from cpu_reference.support.graph import Graph
from ..contract import Plan
from ..inputs import KernelInput, graph_input
from ..samples import heated, inheriting_plan


def with_deep_layout(graph: Graph) -> KernelInput:
    return graph_input(heated(graph), ["deep"])


def deep_plan(random: np.random.Generator, size: int, count: int, sweeps: int) -> Plan:
    return inheriting_plan(random, size, count, sweeps, "deep")
