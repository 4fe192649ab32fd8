"""Made-up inputs and plans, on which kernels are compiled, checked and timed."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cpu_reference.support.graph import Graph, strengths
from cpu_reference.support.rules import LANES, MAX_MOVES, PERTURB, RANDOM, SCHEDULE, TRAJECTORY
from cpu_reference.support.start import Memory
from .._terms import Array
from .contract import Plan
from .inputs import HeatedGraph, KernelInput

HUB_SIZE = 128  # above this, a hub has the degree that the CUDA annealer takes for one
# Size, mean degree and largest weight of graphs that between them need every width of gain, sparse and dense.
GRAPH_SHAPES = ((150, 3, 1), (230, 4, 100), (230, 4, 10**6), (140, 20, 1), (45, 20, 10**6))
LARGE = ", above 48 KB"  # ends the name of a check that needs so much shared memory, and less than 64 KB

Case = tuple[KernelInput, list[Plan]]


class Effort(NamedTuple):
    """Of a case that checks a kernel."""

    trajectories: int
    moves: int
    sweeps: int


class Check(NamedTuple):
    """What a GPU must pass before a run. To build its case takes no kernel that such a run does not need."""

    kernel: str  # as a user knows it
    name: str  # the entry point, and what tells this from its other checks
    case: Callable[[np.random.Generator], Case]
    # From a driver, the inputs and a plan. With this, only solutions count, and no back end runs the plan.
    solutions_on: Callable[[Any, KernelInput, Plan], Array] | None = None

    @property
    def is_global(self) -> bool:
        return "_global" in self.name


def by_name(*checks: Check) -> dict[str, Check]:
    return {check.name: check for check in checks}


class Workload(NamedTuple):
    """What times a kernel."""

    kernel: str
    unit: str  # an update is one vertex of one trajectory in one sweep
    inputs: KernelInput
    plan: Callable[[int, int], Plan]  # for so many starts, and so many moves or sweeps of each


def one_edge(weight: int) -> Graph:
    offsets, neighbours = np.arange(3, dtype=np.uint32), np.array([1, 0], np.uint32)
    return Graph(offsets, neighbours, np.full(2, weight, np.int32), np.zeros(2, np.int32))


def random_graph(random: np.random.Generator, size: int, degree: int, largest: int) -> Graph:
    """With a field on some vertices and, unless all weights are 1 or -1, a hub."""
    ends = random.integers(size + 1, size=(2, size * degree // 2))
    if largest > 1 and size > HUB_SIZE:
        ends = np.hstack([ends, np.outer([0, 1], np.arange(1, size))])
    keys = np.sort(ends.min(axis=0) << 32 | ends.max(axis=0))
    keys = keys[(np.diff(keys, prepend=-1) != 0) & (keys >> 32 != keys & 0xFFFFFFFF)]
    tails, heads = keys >> 32, keys & 0xFFFFFFFF
    weights = random.integers(1, largest + 1, len(keys)) * (2 * random.integers(2, size=len(keys)) - 1)
    field, is_edge = np.zeros(size, np.int32), heads < size  # vertex `size` is the reference
    field[tails[~is_edge]] = weights[~is_edge]
    rows, neighbours = np.hstack([[tails[is_edge], heads[is_edge]], [heads[is_edge], tails[is_edge]]])
    order, offsets = np.argsort(rows, kind="stable"), np.cumsum(np.bincount(rows + 1, minlength=size + 1))
    weights = np.tile(weights[is_edge], 2)[order].astype(np.int32)
    return Graph(offsets.astype(np.uint32), neighbours[order].astype(np.uint32), weights, field)


def flip_frequencies(count: int, size: int) -> Array:
    """For the first plan of a case to perturb by."""
    return (np.arange(count * size).reshape(count, size) ** 2 % 53).astype(np.uint16)


def heated(graph: Graph) -> HeatedGraph:
    """Give the graph a short ladder, on which a vertex's temperature follows its strength."""
    strength, norm = strengths(graph)
    return HeatedGraph(graph, strength, norm, partial(np.outer, [0.3, 0.1, 0]))


def random_plan(random: np.random.Generator, size: int, count: int, moves: int, sweeps: int) -> Plan:
    """Every kind of start, with varied tenures and both ways for a search to end."""
    rules, schedules = np.zeros(count, TRAJECTORY), np.zeros(-(-count // LANES), SCHEDULE)
    for records in (rules, schedules):
        records["key"] = random.integers(1 << 64, size=len(records), dtype=np.uint64)
    rules["start"] = np.arange(count) % 4
    rules["parent"], rules["mate"], rules["mirror"] = random.integers([5, 5, 2], size=(count, 3)).T
    rules["flips"] = random.integers(size // 3 + 1, size=count)
    rules["tenure_base"] = random.integers(size // 2, size=count)
    rules["tenure_span"] = random.integers(size // 2, size=count) + 1
    rules["patience"] = random.integers(moves // 2, moves + 1, count)
    rules["move_limit"] = random.integers(moves // 2, moves + 1, count) * 2
    schedules["sweeps"] = sweeps
    schedules["quench"] = sweeps // 3
    schedules["first"] = 30
    schedules["last"] = 300
    elites = random.integers(2, size=(5, size), dtype=np.uint8)
    memory = Memory(elites, elites.sum(axis=0, dtype=np.int32), len(elites))
    return Plan("tabu", rules, schedules, memory)


def inheriting_plan(random: np.random.Generator, size: int, count: int, sweeps: int, kind: str) -> Plan:
    """Each trajectory has a schedule to itself, and none starts by perturbation."""
    plan = random_plan(random, size, LANES * count, 1, sweeps)
    rules = plan.rules[plan.rules["start"] != PERTURB][:count]
    return Plan(kind, rules, plan.schedules, plan.memory)


def of_length(plan: Plan, moves: int) -> Plan:
    """Each trajectory starts at random, and makes just so many moves."""
    plan.rules["start"], plan.rules["patience"], plan.rules["move_limit"] = RANDOM, MAX_MOVES, moves
    return plan
