"""Trajectories on a polynomial on the CPU: a task for each."""

import threading
from functools import cache, partial

import numpy as np

from cpu_reference.polynomial.layouts import Layouts
from cpu_reference.polynomial.replicas import anneal_replicas
from cpu_reference.polynomial.search import search, workspace
from cpu_reference.support.rules import LANES
from cpu_reference.support.start import inherit
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import HostBatch, Plan, Task
from ..inputs import KernelInput
from .layout import polynomial_input
from .samples import polynomial_plan, random_polynomial


class Runner:
    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        self._layouts, self._stop, self._local = inputs.layout("polynomial"), stop, threading.local()

    def tasks(self, plan: Plan, batch: HostBatch, earlier: object) -> list[Task]:
        _ = self._layouts.flips  # once, rather than by each thread
        if LANES in plan.schedules["replicas"]:
            _ = self._layouts.replicas
        return [partial(self._run, plan, batch, row) for row in range(len(plan.rules))]

    def _run(self, plan: Plan, batch: HostBatch, row: int) -> None:
        if self._stop[0]:
            return
        layouts, rule, schedule, side = self._layouts, plan.rules[row], plan.schedules[row], batch.sides[row]
        if not hasattr(self._local, "work"):
            self._local.work = workspace(len(side))
        inherit(plan.rules[row : row + 1], plan.memory.elites, batch.sides[row : row + 1])
        if schedule["replicas"] > 1:
            anneal_replicas(layouts.replicas, schedule, rule, side, self._stop)
        score, batch.moves[row] = search(layouts.flips, self._local.work, schedule, rule, side, self._stop)
        batch.scores[row] = score


def run_here(layouts: Layouts, plan: Plan, stop: Array) -> HostBatch:
    """Run a small plan on the calling thread."""
    batch = HostBatch(len(plan.rules), layouts.terms.size)
    for task in Runner(polynomial_input(lambda _: layouts), stop, 1).tasks(plan, batch, None):
        task()
    return batch


@cache
def _warm_up_search() -> None:
    random = np.random.default_rng(0)
    layouts = Layouts(random_polynomial(random, 4, 1, 3, 1))
    run_here(layouts, polynomial_plan(random, 4, 1, 1, 1, 1), np.zeros(1, np.uint8))


@cache
def _warm_up_replicas() -> None:
    random = np.random.default_rng(0)
    layouts, plan = Layouts(random_polynomial(random, 4, 1, 3, 1)), polynomial_plan(random, 4, 1, 1, 1, LANES)
    anneal_replicas(
        layouts.replicas, plan.schedules[0], plan.rules[0], np.zeros(4, np.uint8), np.zeros(1, np.uint8)
    )


def warm_ups(inputs: KernelInput) -> WarmUps:
    return {"search on a polynomial": _warm_up_search, "replicas on a polynomial": _warm_up_replicas}
