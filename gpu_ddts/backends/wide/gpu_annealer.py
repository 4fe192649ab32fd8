"""The launches that anneal a wave of wide trajectories."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cpu_reference.anneal.wide_layout import SweepLayout
from cpu_reference.support.jit import Array

from ..gpu.driver import Buffer, Driver, Launch
from ..gpu.launch_budget import LaunchBudget
from .gpu_layout import annealing_arrays
from .gpu_shapes import Shape, best_shape


class Annealer:
    def __init__(self, layout: SweepLayout, driver: Driver, stop: Array) -> None:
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
            return driver.launch(
                kernel, shape.blocks, shape.threads, (np.int32(done), budget, *fixed), shared
            )

        while True:
            budget = min(budgets.budget(len(schedules), launch), sweeps - done)
            last, steps = launch(np.int32(budget)), np.clip(schedules["sweeps"] - done, 0, budget)
            done += budget
            if done == sweeps or self._stop[0]:
                return partial(budgets.learn, last, steps)
            budgets.learn(last, steps)
