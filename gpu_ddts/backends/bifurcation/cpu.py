"""Bifurcations on the CPU: each trajectory is a task."""

from functools import cache

import numpy as np

from cpu_reference.dense.bifurcation import bifurcate
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Plan
from ..dense_annealing import cpu as annealing
from ..dense_annealing.samples import tiny_input
from ..inputs import KernelInput
from .samples import bifurcation_plan


class Runner(annealing.Runner):
    """It bifurcates where its base class anneals."""

    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        super().__init__(inputs, stop, threads)
        self._dynamics = inputs.layout("bifurcation")

    def _explore(self, plan: Plan, row: int, side: Array) -> None:
        centre = plan.memory.elites[plan.rules[row]["mate"]]
        bifurcate(self._layout, self._dynamics, plan.schedules[row], centre, side, self._stop)


@cache
def _warm_up() -> None:
    inputs = tiny_input()
    plan = bifurcation_plan(np.random.default_rng(0), inputs, 1, 1, 0)
    Runner(inputs, np.zeros(1, np.uint8), 1)._explore(plan, 0, np.zeros(2, np.uint8))


def warm_ups(inputs: KernelInput) -> WarmUps:
    return {"bifurcation": _warm_up}
