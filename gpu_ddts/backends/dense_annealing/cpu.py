"""Dense anneals on the CPU: each trajectory is a task."""

from functools import cache, partial

import numpy as np

from cpu_reference.dense.anneal import anneal, repelled_fields
from cpu_reference.tabu.search import search_matrix
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import HostBatch, Plan, Task
from ..inputs import KernelInput
from ..tabu.cpu import warm_up_tabu
from .samples import annealing_plan, tiny_input


class Runner:
    """It anneals each trajectory, and then has tabu search finish it."""

    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        self._graph, self._layout = inputs.layout("dense_annealing")
        self._stop = stop

    def tasks(self, plan: Plan, batch: HostBatch, earlier: object) -> list[Task]:
        return [partial(self._run, plan, batch, row) for row in range(len(plan.rules))]

    def _explore(self, plan: Plan, row: int, side: Array) -> None:
        (field,) = repelled_fields(self._layout, plan.schedules[row : row + 1], plan.memory)
        anneal(self._layout, plan.schedules[row], field, side, self._stop)

    def _run(self, plan: Plan, batch: HostBatch, row: int) -> None:
        if self._stop[0]:
            return
        side = batch.sides[row]
        side[:] = plan.memory.elites[plan.rules[row]["parent"]]
        self._explore(plan, row, side)
        outcome = search_matrix(self._graph, plan.rules[row : row + 1], side, self._stop)
        if outcome is not None:
            batch.scores[row], batch.moves[row] = outcome


@cache
def _warm_up() -> None:
    inputs = tiny_input()
    plan = annealing_plan(np.random.default_rng(0), inputs, 1, 1, 0)
    Runner(inputs, np.zeros(1, np.uint8), 1)._explore(plan, 0, np.zeros(2, np.uint8))


def warm_ups(inputs: KernelInput) -> WarmUps:
    structure = f"dense{8 * inputs.layout('dense_annealing').graph.matrix.itemsize}"
    return {"dense annealing": _warm_up, f"tabu on {structure}": partial(warm_up_tabu, structure)}
