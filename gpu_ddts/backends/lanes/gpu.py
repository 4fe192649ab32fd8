"""Byte lanes on GPUs. Scoring and selection stay on the device, and whole words come back."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cpu_reference.lanes.layout import lay_out
from cpu_reference.lanes.records import LaneLayout
from cpu_reference.support.rules import LANES, STOPPED_SWEEPS
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Plan, Task, WordBatch
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch
from ..gpu.launch_budget import LaunchBudget, stretches
from ..gpu.shares import MEMORY_SHARE, RESIDENT_THREADS, STREAMS, Split
from ..gpu.source import BLOCK
from ..inputs import KernelInput
from .cpu import WARM_UPS
from .gpu_layout import colour_bounds, group_thresholds
from .gpu_shapes import best_shape

FIRST_BUDGET = 4  # sweeps
STATE_BYTES = 3 * 8 + 32  # of a word, for each vertex: its start, its state, the probed copy, and scratch
# Each word is followed by a recursion, most of which is the host's work. So a GPU gets no more words than
# give each multiprocessor two groups of lanes.
STARTS_PER_MULTIPROCESSOR = 16


def warm_ups(inputs: KernelInput) -> WarmUps:
    """The host lays out every graph, and anneals the small ones of a recursion."""
    return WARM_UPS


def starts_per_multiprocessor(inputs: KernelInput, driver: CupyDriver) -> int:
    return STARTS_PER_MULTIPROCESSOR


class _Wave(NamedTuple):
    """Some words on the device. Each buffer of words has a row for each."""

    schedules: Buffer
    starts: Buffer
    words: Buffer
    probed: Buffer


def _in_halves(words: Buffer) -> Buffer:
    return Buffer(words.memory, (words.shape[0], 2 * words.shape[1]), np.dtype(np.uint32))


class _Annealer:
    """A graph on one GPU."""

    def __init__(self, layout: LaneLayout, driver: CupyDriver, stop: Array) -> None:
        self._driver = driver
        self._stop = stop
        self._size = len(layout.vertex)
        self._colours = colour_bounds(layout)
        self._budget = LaunchBudget(FIRST_BUDGET)
        arrays = self._colours, layout.rows, layout.entries, layout.vertex, group_thresholds()
        self._arrays = list(map(self._upload, arrays))
        self._edges = np.int32(len(layout.edges.weights)), *map(self._upload, layout.edges[1:])
        room = MEMORY_SHARE * driver.free_memory() / STREAMS
        self._capacity = max(int(room / (STATE_BYTES * (self._size + 1))), 1)  # words in a wave
        driver.wait()

    def _upload(self, array: Array) -> Buffer:
        """An empty array has no address."""
        return self._driver.upload(array if array.size else np.zeros(1, array.dtype))

    def _parts(self, count: int) -> int:
        """Return the blocks for each of so many words that fill the device, if there are rows for them."""
        filling = self._driver.multiprocessors * RESIDENT_THREADS // BLOCK // count
        return int(np.clip(filling, 1, -(-self._size // BLOCK)))

    def _scores(self, words: Buffer) -> Buffer:
        count = words.shape[0]
        parts = self._parts(count)
        scores = self._driver.upload(np.zeros(count * LANES, np.int64))
        arguments = np.int32(parts), np.int32(self._size), *self._edges, words, scores
        self._driver.launch("score_lanes", count * parts, BLOCK, arguments)
        return scores

    def _select(self, wave: _Wave, number: int) -> None:
        count = wave.words.shape[0]
        parts = self._parts(count)
        numbers = map(np.int32, (parts, self._size, number))
        arguments = *numbers, wave.schedules, self._scores(wave.probed), wave.words
        self._driver.launch("select_lanes", count * parts, BLOCK, arguments, 4 * LANES)

    def _anneal(self, schedule: Any, wave: _Wave) -> None:
        """A launch ends at a selection, or when its budget is spent."""
        driver = self._driver
        count = wave.words.shape[0]
        shape = best_shape(self._colours, count * LANES, driver)
        kernel = "anneal_lanes_shared" if shape.in_shared else "anneal_lanes_global"
        scratch = driver.allocate((1,) if shape.in_shared else (shape.blocks, shape.state_bytes), np.uint8)
        sizes = map(np.int32, (self._size, shape.shift, len(self._colours)))
        fixed = *sizes, wave.schedules, *self._arrays, scratch, *map(_in_halves, wave[1:])
        done = 0
        sweeps = int(schedule["sweeps"])

        def launch(first: int, end: int, probes: bool = False) -> Launch:
            arguments = *map(np.int32, (first, end, probes)), *fixed
            return driver.launch(
                kernel, shape.blocks, shape.threads, arguments, shape.in_shared * shape.state_bytes
            )

        is_selected = False
        while done < sweeps or is_selected:  # after a last selection, the kept lanes still need their starts
            if self._stop[0]:
                done = max(done, sweeps - STOPPED_SWEEPS)
            budget = self._budget.budget(shape.blocks, lambda _: launch(0, 0))
            first, done, is_selected = next(stretches(schedule, done, min(done + budget, sweeps)))
            latest = launch(first, done, is_selected)
            if is_selected:
                self._select(wave, done - 1)
            self._budget.learn(latest, np.full(shape.blocks, done - first))

    def run(self, plan: Plan, batch: WordBatch, share: range) -> None:
        """Anneal these words of the plan, in waves that fit the memory."""
        assert plan.words is not None
        driver = self._driver
        for first in share[:: self._capacity]:
            if self._stop[0]:
                return
            end = min(first + self._capacity, share.stop)
            copies = (driver.upload(plan.words[first:end]) for _ in range(3))
            wave = _Wave(driver.upload(plan.schedules[first:end]), *copies)
            self._anneal(plan.schedules[first], wave)
            scores = self._scores(wave.words)
            batch.words[first:end] = driver.download(wave.words)
            batch.scores[first * LANES : end * LANES] = driver.download(scores)


class Program:
    """It anneals on the back end's graph, or on a plan's own."""

    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        self._driver = driver
        self._stop = stop
        self._annealer = _Annealer(inputs.layout("lanes"), driver, stop)

    def run(self, plan: Plan, batch: WordBatch, share: range) -> None:
        annealer = _Annealer(lay_out(plan.graph), self._driver, self._stop) if plan.graph else self._annealer
        annealer.run(plan, batch, share)


def run_here(plan: Plan, driver: CupyDriver, stop: Array) -> WordBatch:
    """Run a plan that has a graph of its own, on the calling thread's stream."""
    assert plan.graph is not None
    batch = WordBatch(plan)
    _Annealer(lay_out(plan.graph), driver, stop).run(plan, batch, range(len(plan.schedules)))
    return batch


def split(programs: Sequence[Program], plan: Plan, size: int, earlier: object) -> Split:
    """Each GPU gets an equal share of the words."""
    batch = WordBatch(plan)
    words = range(len(plan.schedules))
    each = -(-len(words) // len(programs))
    tasks: list[tuple[int, Task]] = [
        (gpu, partial(programs[gpu].run, plan, batch, words[first : first + each]))
        for gpu, first in enumerate(words[::each])
    ]
    return batch, tasks
