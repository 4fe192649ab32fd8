"""Compile the kernels that one search will call, or load them from numba's cache, before it begins."""

from functools import cache
from typing import Any

import numpy as np

from cpu_reference.support.graph import score
from cpu_reference.support.rules import PERTURB

from ...backends.contract import HostBatch, KernelInput, Plan
from ...backends.cpu import run_here
from ...backends.wide.structures import Structure, best_structure
from ...presolve.graphs.adjacency import Pinned
from ...presolve.graphs.edges import Edges, cut_weight
from ..arms.constrained_tabu import merged
from ..plans.rules import schedules, set_tenure, trajectories
from ..plans.temperatures import kernel_input
from ..population.crossover import SUB_STRUCTURE, can_recombine, recombine
from ..population.pool import Pool

SIZE = 4


def _ring(weight: int) -> Pinned:
    tails = np.arange(SIZE, dtype=np.int32)
    return Pinned(Edges(SIZE, tails, np.roll(tails, 1), weight + np.arange(SIZE) % 2))


@cache
def _run_trajectories(structure: Structure, annealing: bool) -> None:
    random, rules = np.random.default_rng(0), trajectories(np.random.default_rng(0), 2, 1, 1)
    set_tenure(rules, SIZE, 1, 1)
    rules["start"][0], elites = PERTURB, Pool(np.zeros(1, np.int64), np.zeros((1, SIZE), np.uint8), True)
    inputs = kernel_input(_ring(1000 if structure == "dense32" else 1).graph, annealing)
    plan = Plan(rules, schedules(random, 2, int(annealing)), elites.memory())
    run_here(inputs, plan, np.zeros(1, np.uint8), structure)


@cache
def _recombine() -> None:
    _run_trajectories(SUB_STRUCTURE, True)
    ring, parents = _ring(1), np.eye(2, SIZE, dtype=np.uint8)
    cut_weight(ring.edges, recombine(ring, parents, np.random.default_rng(0), np.zeros(1, np.uint8))[1])


@cache
def _anneal_deep(weight: int) -> None:
    from ...backends.deep.cpu import deep_tasks

    random, stop = np.random.default_rng(0), np.zeros(1, np.uint8)
    plan = Plan(trajectories(random, 1, 0), schedules(random, 1, 1), Pool.empty(SIZE, True).memory(), "deep")
    layout = kernel_input(_ring(weight).graph, False, True).deep
    assert layout is not None
    deep_tasks(layout, plan, HostBatch(1, SIZE), 1, stop)[0]()


def _search_rows(model: Any) -> None:
    from ...backends.constrained.cpu import RowKernels

    random, size = np.random.default_rng(0), len(model.linear)
    plan = Plan(
        trajectories(random, 1, 0), schedules(random, 0), Pool.empty(size, False).memory(), "constrained", 0
    )
    RowKernels(model, np.zeros(1, np.uint8)).run(plan, HostBatch(1, size), 0)
    merged(model, Pool(np.zeros(2, np.int64), np.zeros((2, size), np.uint8), False))


def warm_up(inputs: KernelInput) -> None:
    for model in inputs.row_models:
        _search_rows(model)
    if not inputs.graph.size:
        return
    if inputs.row_models:
        score(inputs.graph, np.zeros(inputs.graph.size, np.uint8))
    if inputs.deep is not None:
        _anneal_deep({1: 1, 2: 1000, 4: 10**6}[inputs.deep.bias.itemsize])
    if inputs.deep is None or inputs.layout is not None:
        _run_trajectories(best_structure(inputs), inputs.layout is not None)
    if inputs.layout is not None and can_recombine(inputs.graph):
        _recombine()
