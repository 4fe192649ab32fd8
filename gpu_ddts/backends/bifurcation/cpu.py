"""Bifurcations on the CPU: each trajectory is a task."""

from functools import partial

from cpu_reference.dense.bifurcation import bifurcate
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Plan
from ..dense_annealing import cpu as annealing
from ..inputs import KernelInput
from .samples import bifurcation_plan


class Runner(annealing.Runner):
    """The runner of bifurcations. It shares the starts and the finishing tabu search with dense annealing."""

    def __init__(self, inputs: KernelInput, stop: Array, threads: int) -> None:
        super().__init__(inputs, stop, threads)
        self._dynamics = inputs.layout("bifurcation")

    def _explore(self, plan: Plan, row: int, side: Array) -> None:
        centre = plan.memory.elites[plan.rules[row]["mate"]]
        bifurcate(self._layout, self._dynamics, plan.schedules[row], centre, side, self._stop)


def warm_ups(inputs: KernelInput) -> WarmUps:
    return {"bifurcation": partial(annealing.warm_up, Runner, bifurcation_plan)}
