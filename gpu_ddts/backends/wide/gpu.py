"""Wide annealing on GPUs: the launches that anneal a wave between its start and its tabu search."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cpu_reference.anneal.wide_layout import SweepLayout
from cpu_reference.support.start import Memory
from ..._terms import Array
from ...core.compilation import WarmUps
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch
from ..gpu.launch_budget import LaunchBudget
from ..inputs import KernelInput
from ..samples import one_edge
from ..tabu import gpu as tabu
from ..tabu.gpu import split as split
from ..tabu.gpu_program import Wave
from .gpu_layout import annealing_arrays
from .gpu_shapes import Shape, best_shape
from .gpu_shapes import starts_per_multiprocessor as starts_per_multiprocessor
from .samples import with_wide_layout


def warm_ups(inputs: KernelInput) -> WarmUps:
    return {"wide layout": partial(with_wide_layout, one_edge(1)), **tabu.warm_ups(inputs)}


class Annealer:
    """The launches that anneal a wave."""

    def __init__(self, layout: SweepLayout, driver: CupyDriver, stop: Array) -> None:
        arrays = annealing_arrays(layout)
        self._driver, self._stop, self._budget, self._colours = driver, stop, LaunchBudget(1), arrays[0]
        self._arrays, self._size, self._rungs = list(map(driver.upload, arrays)), *layout.ladder.shape[::-1]
        self._shapes: dict[int, Shape] = {}

    def run(self, schedules: Array, count: int, sides: Buffer) -> Callable[[], None]:
        """It does not wait for its last launch. Call what it returns once that has ended."""
        driver, budgets, done, sweeps = self._driver, self._budget, 0, int(schedules["sweeps"].max())
        if count not in self._shapes:
            self._shapes[count] = best_shape(self._colours, count, driver)
        shape = self._shapes[count]
        scratch = driver.allocate((1,) if shape.in_shared else (shape.blocks, shape.state_bytes), np.uint8)
        sizes = map(np.int32, (self._size, count, shape.shift, self._rungs, len(self._colours)))
        fixed = (*sizes, driver.upload(schedules), *self._arrays, scratch, sides)

        def launch(budget: Any) -> Launch:
            kernel, shared = ("anneal_shared", shape.state_bytes) if shape.in_shared else ("anneal_global", 0)
            arguments = (np.int32(done), budget, *fixed)
            return driver.launch(kernel, shape.blocks, shape.threads, arguments, shared)

        while True:
            budget = min(budgets.budget(len(schedules), launch), sweeps - done)
            last, steps = launch(np.int32(budget)), np.clip(schedules["sweeps"] - done, 0, budget)
            done += budget
            if done == sweeps or self._stop[0]:
                return partial(budgets.learn, last, steps)
            budgets.learn(last, steps)


class Program(tabu.Program):
    """It anneals each wave before its tabu search."""

    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        self._annealer = Annealer(inputs.layout("wide"), driver, stop)  # first, since it takes memory
        super().__init__(inputs, driver, stop)

    def start(
        self, wave: Wave, memory: Memory, earlier_sides: Any, earlier_frequency: Any
    ) -> tuple[Buffer, Callable[[], None]]:
        rules, _ = super().start(wave, memory, earlier_sides, earlier_frequency)
        return rules, self._annealer.run(wave.schedules, len(wave.rules), wave.sides)
