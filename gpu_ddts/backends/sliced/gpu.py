"""Bit-sliced populations on GPUs. Their scores come back, and of their replicas only those asked for."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from cpu_reference.sliced.population import best_replicas, first_choices
from cpu_reference.support.rules import REPLICAS, SLICES, STOPPED_SWEEPS
from ..._terms import Array
from ..contract import KernelInput, Plan, Task, TaskBatch
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch
from ..gpu.launch_budget import LaunchBudget
from ..gpu.packing import unpack, words_for
from ..gpu.shares import MEMORY_SHARE, RESIDENT_THREADS, STREAMS, Split
from ..gpu.source import BLOCK, WARP
from .gpu_layout import annealing_arrays

FIRST_BUDGET = 4  # sweeps
STATE_BYTES = 3 * 4 * SLICES  # of a population, for each row: before a launch, in it and after it


class GpuBatch(TaskBatch):
    def __init__(self, trajectories: int, size: int) -> None:
        super().__init__(trajectories)
        self._size = size
        self.parts: list[tuple[slice, CupyDriver, Buffer]] = []  # rows, and their packed solutions

    def solutions(self, rows: Array) -> Array:
        sides = np.empty((len(rows), self._size), np.uint8)
        for own_rows, driver, packed in list(self.parts):
            if (own := (own_rows.start <= rows) & (rows < own_rows.stop)).any():
                sides[own] = unpack(driver.download(packed, rows[own] - own_rows.start), self._size)
        return sides

    def flip_frequency(self) -> Array:
        return np.zeros((len(self.scores), self._size), np.uint16)


def _next_selection(schedule: Any, done: int) -> int | None:
    """After how many sweeps it comes, if one is left."""
    end = (done // int(schedule["interval"]) + 1) * int(schedule["interval"])
    return end if end <= schedule["sweeps"] - schedule["quench"] else None


class Program:
    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        assert inputs.sliced is not None
        self._layout, self._driver, self._stop = inputs.sliced(), driver, stop
        self._size, self._budget = len(self._layout.vertex), LaunchBudget(FIRST_BUDGET)
        arrays = annealing_arrays(self._layout)
        self._sizes = self._size, *self._layout.ladder.shape, len(arrays[0]), len(arrays[-1])
        self._arrays = list(map(driver.upload, arrays))
        self._positions = driver.upload(np.argsort(self._layout.vertex).astype(np.int32))
        self._shared = 4 * (self._size + 1) * (4 * (self._size + 1) <= driver.shared_limit)
        room = MEMORY_SHARE * driver.free_memory() / STREAMS / (STATE_BYTES * (self._size + 1))
        self.capacity = int(np.clip(room, 1, driver.multiprocessors))  # populations in a wave
        driver.wait()

    def _threads(self, blocks: int) -> int:
        """Enough for the resident blocks to fill a multiprocessor, if a colour has rows for them."""
        driver, widest = self._driver, int(np.diff(self._layout.colours).max())
        resident = min(
            -(-blocks // driver.multiprocessors), driver.shared_limit // (self._shared or 1) or blocks
        )
        return WARP * int(np.clip(RESIDENT_THREADS // resident // WARP, 2, max(-(-widest // WARP), 2)))

    def _anneal(self, schedules: Array, choices: Array) -> tuple[Buffer, Buffer]:
        """Populations that differ only in their keys and temperatures. Return their words and scores."""
        driver, schedule, blocks = self._driver, schedules[0], SLICES * len(schedules)
        kernel = "anneal_sliced_shared" if self._shared else "anneal_sliced_global"
        threads = self._threads(blocks)
        scratch = driver.allocate((1 if self._shared else blocks * (self._size + 1),), np.uint32)
        fixed = (driver.upload(schedules), *self._arrays, driver.upload(choices), scratch)
        before, after = (
            (driver.allocate((blocks * self._size,), np.uint32), driver.allocate((blocks * WARP,), np.int32))
            for _ in range(2)
        )
        done, sweeps, begins, resamples = 0, int(schedule["sweeps"]), True, False

        def launch(steps: Any, probe: int = 0) -> Launch:
            numbers = map(np.int32, (done, done + steps, probe, begins, resamples, *self._sizes))
            arguments = (*numbers, *fixed, *before, *after)
            return driver.launch(kernel, blocks, threads, arguments, self._shared)

        while begins or done < sweeps:
            if self._stop[0]:
                done = max(done, sweeps - STOPPED_SWEEPS)
            selection = _next_selection(schedule, done)
            steps = min(self._budget.budget(blocks, launch), (selection or sweeps) - done)
            selects = done + steps == selection
            probe = int(schedule["probe"]) * selects
            self._budget.learn(launch(steps, probe), np.full(blocks, steps + probe))
            done, begins, resamples, before, after = done + steps, False, selects, after, before
        return before

    def run(self, plan: Plan, batch: GpuBatch, wave: Sequence[int]) -> None:
        if self._stop[0]:
            return
        driver, size, vertex = self._driver, self._size, self._layout.vertex
        pairs = (first_choices(plan.rules[plan.rows_of(own).start], plan.memory.elites, size) for own in wave)
        choices = np.array([(first | second << 1)[vertex] for first, second in pairs])
        words, on_device = self._anneal(plan.schedules[list(wave)], choices)
        rows = slice(plan.rows_of(wave[0]).start, plan.rows_of(wave[-1]).stop)
        scores = driver.download(on_device)
        share, firsts = (rows.stop - rows.start) // len(wave), range(0, len(scores), REPLICAS)
        best = np.concatenate([first + best_replicas(scores[first:][:REPLICAS], share) for first in firsts])
        packed = driver.allocate((len(best), words_for(size)), np.uint32)
        arguments = np.int32(size), driver.upload(best.astype(np.int32)), self._positions, words, packed
        driver.launch("read_replicas", len(best), BLOCK, arguments)
        driver.wait()
        batch.parts.append((rows, driver, packed))
        batch.scores[rows] = scores[best]


def split(programs: Sequence[Program], plan: Plan, size: int, earlier: object) -> Split:
    """An equal share of the populations for each GPU, in waves that fit it and select at the same times."""
    batch, timing = GpuBatch(len(plan.rules), size), plan.schedules[["sweeps", "quench", "interval", "probe"]]
    tasks: list[tuple[int, Task]] = []
    for gpu, share in enumerate(np.array_split(np.arange(len(timing)), len(programs))):
        program = programs[gpu]
        for _, group in groupby(share.tolist(), timing.tolist().__getitem__):
            alike = list(group)
            waves = (
                alike[first : first + program.capacity] for first in range(0, len(alike), program.capacity)
            )
            tasks += [(gpu, partial(program.run, plan, batch, wave)) for wave in waves]
    return batch, tasks
