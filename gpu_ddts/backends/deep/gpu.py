"""Deep trajectories on one GPU."""

from typing import Any

import numpy as np

from cpu_reference.anneal import deep
from cpu_reference.support.rules import LANES
from cpu_reference.support.start import inherit
from ..._terms import Array
from ..contract import HostBatch, KernelInput, Plan
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch
from ..gpu.launch_budget import LaunchBudget
from ..gpu.shares import in_equal_shares
from ..gpu.source import BLOCK

# Up to this many vertices, a trajectory gets one block, whose barriers cost far less than launches.
ONE_BLOCK_SIZE = 1 << 16
QUEUED_STEPS = 32  # of a larger one, each a launch, between two looks at the stop flag


split = in_equal_shares


class Program:
    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        assert inputs.deep is not None
        layout, weights = inputs.deep, 2 * inputs.deep.weights.astype(np.int32)
        self._layout, self._driver, self._stop, self._budget = layout, driver, stop, LaunchBudget(1)
        arrays = (layout.colours, layout.offsets, layout.neighbours, weights)
        arrays += (layout.live.view(np.uint32), layout.shift, layout.ladder, layout.noise)  # type: ignore[assignment]
        self._arrays, self._colours = list(map(driver.upload, arrays)), len(layout.colours) - 1
        widest = -(-LANES * int(np.diff(layout.colours).max()) // BLOCK)
        self._groups = 1 if len(layout.vertex) <= ONE_BLOCK_SIZE else widest
        driver.wait()

    def _run_steps(self, schedules: Array, first: int, state: tuple[Buffer, Buffer], stop: Array) -> None:
        sizes = map(np.int32, (self._groups, len(self._layout.ladder), self._colours))
        fixed = (*sizes, self._driver.upload(schedules), *self._arrays, *state)
        step, end = first, (int(schedules["sweeps"].max()) + 1) * self._colours

        def launch(steps: Any) -> Launch:
            blocks = len(schedules) * self._groups
            return self._driver.launch("anneal_deep", blocks, BLOCK, (np.int64(step), steps, *fixed))

        while step < end and not (stop[0] and step >= self._colours):
            if self._groups == 1:
                steps = min(self._budget.budget(len(schedules), launch), end - step)
                self._budget.learn(launch(np.int32(steps)), np.full(len(schedules), steps))
                step += steps
            else:
                launch(np.int32(1))
                step += 1
                if step % QUEUED_STEPS == 0:
                    self._driver.wait()

    def run(self, plan: Plan, batch: HostBatch, rows: slice) -> None:
        layout, driver, sides, schedules = self._layout, self._driver, batch.sides[rows], plan.schedules[rows]
        inherit(plan.rules[rows], plan.memory.elites, sides)
        words = np.array([deep.words_of(layout, side) for side in sides]).view(np.uint32)
        state = driver.upload(words), driver.upload(np.tile(layout.bias.astype(np.int32), (len(sides), 1)))
        self._run_steps(schedules, 0, state, self._stop)
        if self._stop[0]:
            self._run_steps(deep.quenching(layout, schedules), self._colours, state, np.zeros(1, np.uint8))
        ended = zip(*map(driver.download, state), sides)
        batch.scores[rows] = [deep.finish(layout, *parts) for parts in ended]
