"""Dense anneals on the CPU: each trajectory is a task."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from cpu_reference.dense.anneal import anneal, repelled_fields
from cpu_reference.tabu.search import search_matrix
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import HostBatch, Plan, Task
from ..inputs import KernelInput
from .samples import annealing_plan, tiny_input


class Runner:
    """The runner of dense anneals. Each trajectory is annealed, and then finished by a tabu search."""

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
def warm_up(runner: type[Runner], make_plan: Callable[..., Plan]) -> None:
    """Compile a dense kernel. The tabu search that finishes it is among the DENSE_KERNELS, with its own."""
    inputs = tiny_input()
    plan = make_plan(np.random.default_rng(0), inputs, 1, 1, 0)
    runner(inputs, np.zeros(1, np.uint8), 1)._explore(plan, 0, np.zeros(2, np.uint8))


def warm_ups(inputs: KernelInput) -> WarmUps:
    return {"dense annealing": partial(warm_up, Runner, annealing_plan)}
