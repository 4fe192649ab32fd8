"""Wide annealing on the CPU: each word of 64 trajectories is a task."""

from functools import cache

import numpy as np

from cpu_reference.anneal.wide import anneal
from cpu_reference.support.rules import LANES
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import HostBatch, Plan
from ..inputs import KernelInput
from ..samples import one_edge, random_plan
from ..tabu import cpu as tabu
from .samples import with_wide_layout


class Runner(tabu.Runner):
    """It anneals each word before its tabu searches."""

    def __init__(
        self, inputs: KernelInput, stop: Array, threads: int, structure: tabu.Structure | None = None
    ) -> None:
        super().__init__(inputs, stop, threads, structure)
        self._layout = inputs.layout("wide")

    def _rows_in_a_task(self, word: Array) -> int:
        return LANES

    def _before_the_search(self, plan: Plan, rows: slice, sides: Array) -> None:
        anneal(self._layout, plan.schedules[rows.start // LANES], sides, self._stop)


def run_here(inputs: KernelInput, plan: Plan, stop: Array, structure: tabu.Structure) -> HostBatch:
    """Run a small plan, with no earlier batch, on the calling thread."""
    batch = HostBatch(len(plan.rules), inputs.size)
    for task in Runner(inputs, stop, 1, structure).tasks(plan, batch, None):
        task()
    return batch


@cache
def _warm_up() -> None:
    layout = with_wide_layout(one_edge(1)).layout("wide")
    plan = random_plan(np.random.default_rng(0), 2, 1, 0, 1)
    anneal(layout, plan.schedules[0], np.zeros((1, 2), np.uint8), np.zeros(1, np.uint8))


def warm_ups_with(structure: tabu.Structure) -> WarmUps:
    return {"wide annealing": _warm_up, **tabu.warm_ups_with(structure)}


def warm_ups(inputs: KernelInput) -> WarmUps:
    return warm_ups_with(tabu.best_structure(inputs))
