"""Made-up inputs and plans for bit-sliced populations."""

import numpy as np

from cpu_reference.support.graph import Graph
from cpu_reference.support.rules import POPULATION, SCHEDULE
from ..contract import Plan
from ..inputs import KernelInput, graph_input
from ..samples import heated, inheriting_plan


def with_sliced_layout(graph: Graph) -> KernelInput:
    inputs = graph_input(heated(graph), ["sliced"])
    inputs.layout("sliced")  # now, so that whoever makes a sample also compiles what lays it out
    return inputs


def sliced_plan(random: np.random.Generator, size: int, count: int, share: int, sweeps: int) -> Plan:
    """The populations start in each way in turn, and each returns `share` replicas."""
    plan = inheriting_plan(random, size, count, sweeps, "sliced")
    schedules = np.zeros(count, POPULATION)
    schedules[list(SCHEDULE.fields or ())] = plan.schedules
    schedules["interval"] = min(max(sweeps // 3, 1), 32)
    schedules["probe"] = 2
    return Plan("sliced", np.repeat(plan.rules, share), schedules, plan.memory)
