"""Bit-sliced populations on GPUs. The device selects the replicas that each returns."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from cpu_reference.support.rules import CROSS, RANDOM, SLICES, STOPPED_SWEEPS
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Plan, Task
from ..gpu.batch import DeviceBatch
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch
from ..gpu.launch_budget import LaunchBudget, stretches
from ..gpu.packing import words_for
from ..gpu.shares import BLOCK_STARTS, MEMORY_SHARE, RESIDENT_THREADS, STREAMS, WARP_STARTS, Split
from ..gpu.source import BLOCK, WARP
from ..inputs import KernelInput, is_dense
from ..samples import one_edge
from .gpu_layout import annealing_arrays, shared_bytes
from .layout import rows_of
from .samples import with_sliced_layout

FIRST_BUDGET = 4  # sweeps
FILLING_BLOCKS = 8  # on each multiprocessor, as the default starts make them
STATE_BYTES = 3 * 4 * SLICES  # of a population, for each row: before a launch, in it and after it


def warm_ups(inputs: KernelInput) -> WarmUps:
    return {"bit-sliced layout": partial(with_sliced_layout, one_edge(1))}


def _first_choices(rules: Array, elites: Array) -> Array:
    """uint8 [population, column of `elites`]: the two sides that a replica may start with, as bits.
    It is the CPU's `first_choices` for a whole wave at once, since the GPU waits for it."""
    choices, inherits = np.full((len(rules), elites.shape[1]), 0b10, np.uint8), rules["start"] != RANDOM
    own = rules[inherits]
    first, second = elites[own["parent"]], elites[np.where(own["start"] == CROSS, own["mate"], own["parent"])]
    is_far = 2 * (first ^ second).sum(axis=1, dtype=np.uint16).astype(int) > elites.shape[1]
    choices[inherits] = first + 2 * (second ^ (is_far & (own["mirror"] != 0))[:, None])
    return choices


class Program:
    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        self._layout, self._driver, self._stop = inputs.layout("sliced"), driver, stop
        self._size, self._budget = len(self._layout.vertex), LaunchBudget(FIRST_BUDGET)
        arrays = annealing_arrays(self._layout)
        self._sizes = self._size, *self._layout.ladder.shape, len(arrays[0]), len(arrays[-1])
        self._arrays = list(map(driver.upload, arrays))
        self._positions = driver.upload(np.argsort(self._layout.vertex).astype(np.int32))
        self._shared = shared_bytes(self._size, driver.shared_limit)
        room = MEMORY_SHARE * driver.free_memory() / STREAMS / (STATE_BYTES * (self._size + 1))
        self.capacity = int(np.clip(room, 1, driver.multiprocessors))  # populations in a wave
        self._turn, self._latest = threading.Lock(), list[Launch]()
        driver.wait()

    def _threads(self, blocks: int) -> int:
        """Enough for the resident blocks to fill a multiprocessor, if a colour has rows for them."""
        driver, widest = self._driver, int(np.diff(self._layout.colours).max())
        resident = min(
            -(-blocks // driver.multiprocessors), driver.shared_limit // (self._shared or 1) or blocks
        )
        return WARP * int(np.clip(RESIDENT_THREADS // resident // WARP, 2, max(-(-widest // WARP), 2)))

    def _anneal(
        self, schedule: Any, schedules: Buffer, choices: Buffer
    ) -> tuple[Buffer, Buffer, Callable[[], None]]:
        """Populations that differ from `schedule` only in keys and temperatures. Return their words and
        scores, and what to call once the last launch has ended. A budget's launches are queued at once."""
        driver, blocks = self._driver, SLICES * schedules.shape[0]
        kernel = "anneal_sliced_shared" if self._shared else "anneal_sliced_global"
        launch_each = partial(driver.launch_each, kernel, blocks, self._threads(blocks), shared=self._shared)
        scratch = driver.allocate((1 if self._shared else blocks * (self._size + 1),), np.uint32)
        sizes = map(np.int32, self._sizes)
        fixed = (*sizes, schedules, *self._arrays, choices, scratch)
        before, after = (
            (driver.allocate((blocks * self._size,), np.uint32), driver.allocate((blocks * WARP,), np.int32))
            for _ in range(2)
        )
        done, sweeps, probe = 0, int(schedule["sweeps"]), int(schedule["probe"])
        begins, resamples = True, False

        def arguments(first: int, end: int, selects: bool) -> tuple[Any, ...]:
            return (*map(np.int32, (first, end, probe * selects, begins, resamples)), *fixed, *before, *after)

        def launch_idle(_: Any) -> Launch:
            return launch_each([arguments(done, done, False)])

        while True:
            if self._stop[0]:
                done = max(done, sweeps - STOPPED_SWEEPS)
            budget = self._budget.budget(blocks, launch_idle)
            calls, steps = [], 0
            for first, end, selects in stretches(schedule, done, min(done + budget, sweeps)):
                calls.append(arguments(first, end, selects))
                steps += end - first + probe * selects
                done, begins, resamples, before, after = end, False, selects, after, before
                if steps >= budget:
                    break
            self._latest = [series := launch_each(calls)]
            learn = partial(self._budget.learn, series, np.full(blocks, steps))
            if done == sweeps and not resamples:
                return *before, learn
            learn()

    @contextmanager
    def _in_turn(self, populations: int) -> Iterator[None]:
        """Rounds that each fill the device run one after the other. Side by side they would end together,
        and leave it nothing to do while the host plans."""
        if SLICES * populations < FILLING_BLOCKS * self._driver.multiprocessors:
            yield
            return
        with self._turn:
            for launch in self._latest:
                self._driver.queue_behind(launch)
            yield

    def run(self, plan: Plan, batch: DeviceBatch, wave: Sequence[int]) -> None:
        if self._stop[0]:
            return
        driver, rows = self._driver, slice(rows_of(plan, wave[0]).start, rows_of(plan, wave[-1]).stop)
        count = rows.stop - rows.start
        share, elites = count // len(wave), plan.memory.elites.take(self._layout.vertex, axis=1)
        choices = _first_choices(plan.rules[rows][::share], elites)
        inputs = driver.upload(plan.schedules[list(wave)]), driver.upload(choices)
        with self._in_turn(len(wave)):
            *ended, learn = self._anneal(plan.schedules[wave[0]], *inputs)
        packed = driver.allocate((count, words_for(self._size)), np.uint32)
        best_scores = driver.allocate((count,), np.int32)
        arguments = np.int32(self._size), np.int32(share), self._positions, *ended, packed, best_scores
        driver.launch("select_replicas", count, BLOCK, arguments, 4)
        scores = driver.download(best_scores)
        batch.add_packed(rows, driver, packed)
        batch.scores[rows] = scores
        learn()


def split(programs: Sequence[Program], plan: Plan, size: int, earlier: object) -> Split:
    """An equal share of the populations for each GPU, in waves that fit it and select at the same times."""
    batch, timing = (
        DeviceBatch(len(plan.rules), size),
        plan.schedules[["sweeps", "quench", "interval", "probe"]],
    )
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


def starts_per_multiprocessor(inputs: KernelInput, driver: CupyDriver) -> int:
    """With so many, a multiprocessor has 8 blocks of populations."""
    return BLOCK_STARTS if is_dense(inputs.graph) else WARP_STARTS
