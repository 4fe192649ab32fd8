"""Made-up inputs and plans for the dense kernels."""

import numpy as np

from cpu_reference.support.rules import COPY, DENSE_HEAT_BITS, DENSE_SCHEDULE
from ..._terms import Array
from ..contract import Plan
from ..inputs import KernelInput
from ..samples import one_edge, random_graph, random_plan
from .layout import dense_input

Shape = tuple[str, int, int]  # a kind of weights, the size and the largest ordinary weight

# Both have a stiff mode. The first is in bytes as it stands, and the second has outliers.
CHECKED_SHAPES = (("one sign", 150, 3), ("heavy tails", 170, 10**4))


def checked_kind(inputs: KernelInput) -> str:
    """Return the kind whose check needs no kernel that a run on these inputs does not."""
    return "one sign" if inputs.layout("dense_annealing").graph.matrix.itemsize == 1 else "heavy tails"


def tiny_input() -> KernelInput:
    return dense_input(one_edge(1))


def random_input(random: np.random.Generator, kind: str, size: int, largest: int) -> KernelInput:
    """Weights of one sign have a stiff mode. Heavy tails add outliers, and rows of uneven norms."""
    graph = random_graph(random, size, max(size, 9), largest)
    if kind != "signed":
        graph = graph._replace(weights=np.abs(graph.weights))
    if kind == "heavy tails":
        tails = np.repeat(np.arange(size), np.diff(graph.offsets))
        is_outlier = (tails + 1) * (graph.neighbours + 1) % 3001 == 1
        factors = np.where(is_outlier, 12, 1) * np.where(np.minimum(tails, graph.neighbours) < 4, 2, 1)
        graph = graph._replace(weights=(graph.weights * factors).astype(np.int32))
    return dense_input(graph)


def dense_plan(random: np.random.Generator, kind: str, size: int, schedules: Array, moves: int) -> Plan:
    """Each schedule starts from one of five random solutions."""
    plan = random_plan(random, size, len(schedules), moves, 0)
    plan.rules["start"] = COPY
    plan.rules["flips"] = 0
    return Plan(kind, plan.rules, schedules, plan.memory)


def annealing_plan(
    random: np.random.Generator, inputs: KernelInput, count: int, sweeps: int, moves: int
) -> Plan:
    unit = inputs.layout("dense_annealing").in_bytes.spread * (1 << DENSE_HEAT_BITS)
    schedules = np.zeros(count, DENSE_SCHEDULE)
    schedules["sweeps"] = np.maximum(sweeps - np.arange(count) % 3, 1)
    schedules["hot"] = random.uniform(0.3, 0.6, count) * unit
    schedules["cold"] = random.uniform(0.05, 0.15, count) * unit
    schedules["repulsion"] = np.resize([0, 0.1], count) * unit
    return dense_plan(random, "dense_annealing", inputs.size, schedules, moves)
