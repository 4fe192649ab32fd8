"""Bit-sliced populations on the CPU: each is a task."""

from functools import cache, partial

import numpy as np

from cpu_reference.sliced.population import anneal, first_choices
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import HostBatch, Plan, Task
from ..inputs import KernelInput
from ..samples import one_edge
from .layout import rows_of
from .samples import sliced_plan, with_sliced_layout


class Runner:
    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        self._layout, self._stop = inputs.layout("sliced"), stop

    def tasks(self, plan: Plan, batch: HostBatch, earlier: object) -> list[Task]:
        return [partial(self._run, plan, batch, number) for number in range(len(plan.schedules))]

    def _run(self, plan: Plan, batch: HostBatch, number: int) -> None:
        if self._stop[0]:
            return
        rows, layout = rows_of(plan, number), self._layout
        choices = first_choices(plan.rules[rows.start], plan.memory.elites, len(layout.vertex))
        batch.scores[rows] = anneal(layout, plan.schedules[number], choices, batch.sides[rows], self._stop)


@cache
def _warm_up() -> None:
    runner = Runner(with_sliced_layout(one_edge(1)), np.zeros(1, np.uint8), 1)
    runner.tasks(sliced_plan(np.random.default_rng(0), 2, 1, 1, 1), HostBatch(1, 2), None)[0]()


def warm_ups(inputs: KernelInput) -> WarmUps:
    return {"bit-sliced annealing": _warm_up}
