"""Hold a GPU to the CPU's kernels: the same plans must give the same results, bit for bit."""

import copy
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from cpu_reference.anneal.deep_layout import heated, lay_out_deep
from cpu_reference.anneal.wide_layout import lay_out
from cpu_reference.support.graph import Graph, strengths
from cpu_reference.support.rules import LANES, PERTURB, SCHEDULE, TRAJECTORY
from cpu_reference.support.start import Memory

from ..._errors import DeviceError
from ...presolve.graphs.adjacency import Pinned
from ...presolve.graphs.edges import Edges, contract
from ..constrained.conformance import ROW_SHAPES, STYLES, random_row_model
from ..contract import Backend, Batch, Kept, KernelInput, Plan, is_dense
from ..cpu import CpuBackend
from ..wide.gpu_layout import HUB_DEGREE, tabu_layout
from .backend import GpuBackend
from .driver import Driver

# Size, mean degree and largest weight of graphs that between them need every tabu kernel.
SHAPES = ((150, 3, 1), (230, 4, 100), (230, 4, 10**6), (140, 20, 1), (45, 20, 10**6))


def without_shared_memory(driver: Driver) -> Driver:
    """The same GPU, on which the back end takes the global-memory path."""
    driver = copy.copy(driver)
    driver.shared_limit = 0
    return driver


def random_graph(random: np.random.Generator, size: int, degree: int, largest: int) -> Graph:
    """With a field on some vertices and, unless all weights are 1 or -1, a hub."""
    tails, heads = random.integers(size + 1, size=(2, size * degree // 2), dtype=np.int32)
    if largest > 1 and size > HUB_DEGREE:
        spokes = np.arange(1, size, dtype=np.int32)
        tails, heads = np.append(tails, 0 * spokes), np.append(heads, spokes)
    _, firsts = np.unique(np.sort([tails, heads], axis=0), axis=1, return_index=True)
    weights = random.integers(1, largest + 1, len(firsts)) * random.choice([-1, 1], len(firsts))
    drawn = Edges(size + 1, tails[firsts], heads[firsts], weights)
    everyone = np.arange(size + 1, dtype=np.int32)
    return Pinned(contract(drawn, everyone, size + 1, np.zeros(size + 1, np.uint8)), size).graph


def random_input(graph: Graph) -> KernelInput:
    strength, spread = strengths(graph)
    deep, block_strength = lay_out_deep(graph, strength)
    deep = heated(deep, np.outer([0.3, 0.1, 0], block_strength))
    layout = lay_out(graph, strength, np.outer([0.6, 0.2, 0], spread))
    return KernelInput(graph, lambda: layout, int(strength.max()), deep)


def random_plan(random: np.random.Generator, size: int, count: int, moves: int, sweeps: int) -> Plan:
    """Every kind of start, with varied tenures and both ways for a search to end."""
    rules, schedules = np.zeros(count, TRAJECTORY), np.zeros(-(-count // LANES), SCHEDULE)
    for records in (rules, schedules):
        records["key"] = random.integers(1 << 64, size=len(records), dtype=np.uint64)
    rules["start"] = np.arange(count) % 4
    rules["parent"], rules["mate"], rules["mirror"] = random.integers([5, 5, 2], size=(count, 3)).T
    rules["flips"] = random.integers(size // 3 + 1, size=count)
    rules["tenure_base"], rules["tenure_span"] = random.integers(size // 2, size=(2, count)) + np.array(
        [[0], [1]]
    )
    rules["patience"], rules["move_limit"] = random.integers(moves // 2, moves + 1, (2, count)) * np.array(
        [[1], [2]]
    )
    schedules["sweeps"] = sweeps
    schedules["quench"] = sweeps // 3
    schedules["first"] = 30
    schedules["last"] = 300
    elites = random.integers(2, size=(5, size), dtype=np.uint8)
    return Plan(rules, schedules, Memory(elites, elites.sum(axis=0, dtype=np.int32), len(elites)))


def deep_plan(random: np.random.Generator, size: int, count: int, sweeps: int) -> Plan:
    wide = random_plan(random, size, LANES * count, 1, sweeps)
    rules = wide.rules[wide.rules["start"] != PERTURB][:count]
    return Plan(rules, wide.schedules, wide.memory, "deep")


def constrained_plan(random: np.random.Generator, size: int, count: int, moves: int, styles: int) -> Plan:
    wide = random_plan(random, size, count, moves, 0)
    rules = wide.rules
    rules["start"], rules["style"] = np.arange(count) % PERTURB, np.arange(count) % styles
    rules["tenure_base"], rules["tenure_span"], rules["flips"] = random.integers(1, [4, 5, 100], (count, 3)).T
    return Plan(rules, wide.schedules[:0], wide.memory, "constrained", 0)


def outcomes(backend: Backend, plans: list[Plan]) -> Iterator[tuple[str, np.ndarray]]:
    batch: Batch | None = None
    try:
        for plan in plans:
            if batch and plan.kind == "wide":  # two of its parents are results that stayed on the device
                memory = plan.memory._replace(elites=plan.memory.elites[:-2])
                plan = replace(plan, memory=memory, kept=Kept(batch, np.array([len(batch.scores) - 1, 0])))
            batch = backend.submit(plan, batch)
            while not batch.wait(1):
                pass
            yield from (("scores", batch.scores), ("move counts", batch.moves))
            yield "solutions", batch.solutions(np.arange(len(plan.rules)))
            yield "flip frequencies", batch.flip_frequency()
    finally:
        backend.stop()


def compare(drivers: list[Driver], inputs: KernelInput, plans: list[Plan]) -> None:
    with ThreadPoolExecutor(1) as executor:
        expected = list(outcomes(CpuBackend(inputs, executor, np.zeros(1, np.uint8)), plans))
    on_gpu = list(outcomes(GpuBackend(inputs, drivers, np.zeros(1, np.uint8)), plans))
    for (what, right), (_, found) in zip(expected, on_gpu):
        if not np.array_equal(right, found):
            kernel = (
                tabu_layout(inputs, drivers[0].shared_limit).kernel
                if plans[0].kind == "wide"
                else plans[0].kind
            )
            raise DeviceError(
                f"{drivers[0].name} fails its cross-check: {what} differ from the CPU's ({kernel})"
            )


def cross_check(driver: Driver, thorough: bool = False) -> None:
    """Every kernel, on both memory paths. Raises DeviceError at the first difference."""
    random = np.random.default_rng(1)
    count, moves, sweeps = (70, 300, 12) if thorough else (4, 24, 3)
    for shape in SHAPES:
        inputs = random_input(random_graph(random, *shape))
        assert is_dense(inputs.graph) == (shape[1] > 10)
        plans = [random_plan(random, shape[0], count, moves, annealed) for annealed in (sweeps, 0)]
        for path in (driver, without_shared_memory(driver)):
            compare([path], inputs, plans)
        compare([driver], inputs, [deep_plan(random, shape[0], 3, sweeps)])
    for rows in ROW_SHAPES:
        plan = constrained_plan(random, 25, count, moves, len(STYLES))
        compare([driver], inputs._replace(row_models=(random_row_model(random, rows, 5),)), [plan])
