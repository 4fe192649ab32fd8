"""Bifurcations on GPUs. Each step of a batch is one integer matrix product."""

import numpy as np

from cpu_reference.dense.bifurcation import begin
from cpu_reference.dense.dynamics import LEVELS
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Plan
from ..dense_annealing import gpu as annealing
from ..dense_annealing.samples import tiny_input
from ..gpu.cupy_driver import CupyDriver
from ..gpu.source import BLOCK
from ..inputs import KernelInput

MOST_QUEUED_STEPS = 200

split = annealing.split
starts_per_multiprocessor = annealing.starts_per_multiprocessor


def _warm_up_spectrum() -> None:
    tiny_input().layout("bifurcation")


def warm_ups(inputs: KernelInput) -> WarmUps:
    """The host estimates the spectrum."""
    return {"spectrum": _warm_up_spectrum}


class Program(annealing.Program):
    """Bifurcations on one GPU. They share the waves and the finishing tabu search with dense annealing."""

    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        super().__init__(inputs, driver, stop)
        dynamics = self._dynamics = inputs.layout("bifurcation")
        numbers = np.int64(dynamics.softening), np.int32(dynamics.field_limit), np.int32(dynamics.force_shift)
        self._constants = np.int32(self._width), *numbers, *map(driver.upload, (dynamics.pull, dynamics.mode))
        driver.wait()

    def _explore(self, plan: Plan, rows: slice) -> Array:
        driver = self._driver
        schedules = plan.schedules[rows]
        count = len(schedules)
        starts, centres = (plan.memory.elites[plan.rules[name][rows]] for name in ("parent", "mate"))
        particles, displacements = begin(self._layout, self._dynamics, schedules, centres, starts)
        positions, velocities, pumps = map(driver.upload, particles[:3])
        changes = driver.upload(particles.change.astype(np.int8))
        local = driver.upload(np.tile(LEVELS * self._layout.field, (count, 1)))
        state = local, positions, velocities, pumps, changes, driver.upload(displacements)
        fixed = *self._constants, driver.upload(schedules), *state
        steps_at_once = max(
            annealing.MOST_PRODUCTS // (max(count, annealing.PRODUCT_TILE) * self._width**2), 1
        )
        for step in range(schedules["sweeps"].max()):
            if step % min(steps_at_once, MOST_QUEUED_STEPS) == 0:
                driver.wait()  # or a stop would find all the steps queued
            if self._stop[0]:
                break
            self._multiply(changes, local)
            driver.launch("move_particles", count, BLOCK, (np.int32(step), *fixed))
        return driver.download(positions)[:, : self._size] < 0
