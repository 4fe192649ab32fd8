"""Dense anneals on GPUs, and what bifurcation shares with them."""

from functools import partial
from typing import Any

import numpy as np

from cpu_reference.dense.anneal import repelled_fields
from cpu_reference.dense.fields import spins_of
from cpu_reference.support.rules import COPY
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import UNFINISHED, Plan
from ..gpu.batch import DeviceBatch
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch
from ..gpu.launch_budget import LaunchBudget
from ..gpu.packing import unpack
from ..gpu.shares import MEMORY_SHARE, RESIDENT_THREADS, STREAMS, in_equal_shares
from ..gpu.source import BLOCK
from ..inputs import KernelInput
from ..samples import one_edge
from ..tabu import gpu_program as tabu
from ..tabu.layout import tabu_input
from .layout import STARTS_EACH

PRODUCT_TILE = 64  # vertices and trajectories of a block
PRODUCT_SHARED_BYTES = 2 * PRODUCT_TILE * 32
MOST_PRODUCTS = 1 << 39  # in one launch, which cannot be resumed. That is 35 ms of a T4's nominal rate
STATE_BYTES = 17  # of a trajectory, for each vertex

split = in_equal_shares


def warm_ups(inputs: KernelInput) -> WarmUps:
    """The check before a run lays out its cases from lists, which the run itself may not have."""
    return {"strengths": partial(tabu_input, one_edge(1))}


def starts_per_multiprocessor(inputs: KernelInput, driver: CupyDriver) -> int:
    return STARTS_EACH * RESIDENT_THREADS // BLOCK


class Program:
    """Dense anneals on one GPU. A plan runs in waves that fit the memory, and tabu search finishes each."""

    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        graph, self._layout = inputs.layout("dense_annealing")
        self._driver = driver
        self._stop = stop
        self._budget = LaunchBudget(1)
        self._size, self._width = self._layout.matrix.shape
        arrays = (array if array.size else np.zeros(1, array.dtype) for array in self._layout[:4])
        self._matrix = np.int32(self._size), np.int32(self._width), *map(driver.upload, arrays)
        self._tabu = tabu.Program(tabu_input(graph), driver, stop)
        fitting = int(MEMORY_SHARE / 2 / STREAMS * driver.free_memory()) // (STATE_BYTES * self._width)
        self._capacity = max(min(fitting, self._tabu.capacity, MOST_PRODUCTS // self._width**2), 1)

    def _multiply(self, factors: Buffer, local: Buffer) -> Launch:
        count = factors.shape[0]
        blocks = -(-count // PRODUCT_TILE) * -(-self._size // PRODUCT_TILE)
        arguments = np.int32(count), *self._matrix, factors, local
        return self._driver.launch("multiply_dense", blocks, BLOCK, arguments, PRODUCT_SHARED_BYTES)

    def _explore(self, plan: Plan, rows: slice) -> Array:
        """Return the sides at which these trajectories end."""
        driver = self._driver
        schedules = plan.schedules[rows]
        count = len(schedules)
        starts = plan.memory.elites[plan.rules["parent"][rows]]
        spins = driver.upload(spins_of(self._layout, starts).astype(np.int8))
        local = driver.upload(repelled_fields(self._layout, schedules, plan.memory))
        self._multiply(spins, local)
        fixed = *self._matrix, driver.upload(self._layout.masses), driver.upload(schedules), spins, local
        done = 0
        sweeps = int(schedules["sweeps"].max())

        def launch(steps: Any) -> Launch:
            return driver.launch(
                "anneal_dense", count, BLOCK, (np.int32(done), np.int32(done + steps), *fixed)
            )

        while done < sweeps and not self._stop[0]:
            steps = min(self._budget.budget(count, launch), sweeps - done)
            self._budget.learn(launch(steps), np.full(count, steps))
            done += steps
        return driver.download(spins)[:, : self._size] < 0

    def _finish(self, plan: Plan, batch: DeviceBatch, rows: slice, sides: Array) -> None:
        rules = plan.rules[rows].copy()
        rules["start"] = COPY
        rules["parent"] = np.arange(len(rules))
        wave = tabu.Wave(rules, np.full(len(rules), UNFINISHED), batch.moves[rows])
        self._tabu.run(wave, plan.memory._replace(elites=sides), None)
        batch.add(rows, unpack(self._driver.download(wave.sides), self._size).__getitem__)
        batch.scores[rows] = wave.scores

    def run(self, plan: Plan, batch: DeviceBatch, rows: slice) -> None:
        end = min(rows.stop, len(plan.rules))
        for first in range(rows.start, end, self._capacity):
            if self._stop[0]:
                return
            wave = slice(first, min(first + self._capacity, end))
            self._finish(plan, batch, wave, self._explore(plan, wave))
