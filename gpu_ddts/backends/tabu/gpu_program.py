"""A graph on one GPU, and the launches that take a wave of trajectories from start to finish."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpu_reference.support.rules import LANES, PERTURB
from cpu_reference.support.start import Memory, rank_distribution
from cpu_reference.tabu.dense import as_matrix
from ..._terms import Array
from ..contract import UNFINISHED
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch
from ..gpu.launch_budget import PROGRESS, LaunchBudget, moves_left
from ..gpu.packing import inherited
from ..gpu.shares import MEMORY_SHARE, STREAMS
from ..gpu.source import BLOCK
from ..inputs import KernelInput, is_dense
from .gpu_layout import tabu_layout

# What each multiprocessor may read in a launch that cannot be resumed: 33 ms of a T4's nominal bandwidth.
LAUNCH_BYTES = 1 << 28
SORT_BYTES = 256 << 20
LIVE_BATCHES = 5  # two in flight, the two that they descend from, and one that the latest snapshot holds


@dataclass
class Wave:
    """Some whole words of a plan. `scores` and `moves` are views into the batch's."""

    rules: Array
    scores: Array
    moves: Array
    sides: Any = None  # buffers, while the device holds them
    flip_frequency: Any = None


class Program:
    """A graph on one GPU."""

    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        graph, self._dense = inputs.graph, is_dense(inputs.graph)
        self.driver, self.stop, self._size = driver, stop, graph.size
        self._layout, self._budget = tabu_layout(inputs, driver.shared_limit), LaunchBudget(16)
        adjacency = [as_matrix(graph).matrix] if self._dense else graph[:3]
        self._begin_blocks = -(-graph.size // (4 * BLOCK)) if self._dense else 1  # for each trajectory
        self._begin_bytes = adjacency[-1].nbytes // self._begin_blocks * (1 if self._dense else 16)
        self._adjacency = [driver.upload(array) for array in adjacency]
        self._field, self._ranks = driver.upload(graph.field), driver.upload(rank_distribution(graph.size))
        driver.wait()

        room = int(MEMORY_SHARE * driver.free_memory())
        self._sort_bytes = min(SORT_BYTES, room // 8)
        working, results = self._layout.state_bytes + 5 * graph.size, 17 * graph.size // 8 + 100
        each = STREAMS * working + LIVE_BATCHES * results
        self.capacity = max((room - STREAMS * self._sort_bytes) // each // LANES, 1) * LANES

    def start(self, wave: Wave, memory: Memory, earlier_frequency: Any) -> Buffer:
        """Give the wave its first solutions, and return its rules. Only perturbation needs the frequency."""
        rules = self.driver.upload(wave.rules)
        wave.sides = inherited(self.driver, self._size, rules, memory.elites)
        if (wave.rules["start"] == PERTURB).any():
            self._perturb(wave, rules, memory, earlier_frequency)
        return rules

    def run(self, wave: Wave, memory: Memory, earlier_frequency: Any) -> None:
        progress = self.driver.upload(np.zeros(len(wave.rules), PROGRESS))
        wave.flip_frequency = self.driver.allocate((len(wave.rules), self._size), np.uint16)
        self._search(wave, self.start(wave, memory, earlier_frequency), progress)

    def _blocks_at_once(self, bytes_each: int) -> int:
        return self.driver.multiprocessors * max(LAUNCH_BYTES // max(bytes_each, 1), 1)

    def _chunks(self, count: int, most: int) -> Iterator[tuple[Any, int]]:
        """It waits between them, or a stop would find them all queued."""
        for first in range(0, count, most):
            if first:
                self.driver.wait()
            if not self.stop[0]:
                yield np.int32(first), min(most, count - first)

    def _perturb(self, wave: Wave, rules: Buffer, memory: Memory, earlier_frequency: Buffer) -> None:
        driver, levels = self.driver, (self._size - 1).bit_length()
        padded = 1 << levels
        most = min(len(wave.rules), self._blocks_at_once(8 * padded * levels**2))
        most = min(most, self._sort_bytes // (8 * padded)) or 1
        sizes = np.int32(self._size), np.int32(padded), np.int32(memory.voters)
        memories = driver.upload(memory.elite_frequency), earlier_frequency, self._ranks
        scratch = driver.allocate((most, padded), np.uint64)
        for first, blocks in self._chunks(len(wave.rules), most):
            driver.launch("perturb", blocks, BLOCK, (first, *sizes, rules, *memories, scratch, wave.sides), 4)

    def _search(self, wave: Wave, rules: Buffer, progress: Buffer) -> None:
        driver, layout, count = self.driver, self._layout, len(wave.rules)
        sizes = np.int32(self._size), np.int32(layout.state_bytes)
        scratch = driver.allocate((count, layout.state_bytes), np.uint8)
        state = scratch, wave.sides, wave.flip_frequency, progress
        at_once = self._blocks_at_once(self._begin_bytes)
        for first, blocks in self._chunks(count * self._begin_blocks, at_once):
            arguments = (first, *sizes, *self._adjacency, self._field, *state)
            driver.launch(f"begin_{layout.family}", blocks, BLOCK, arguments)
        if self.stop[0]:
            driver.wait()
            return
        expiries = [] if self._dense else [driver.allocate((count, self._size), np.int32)]
        fixed, working = (*sizes, *self._adjacency, rules, *expiries, *state), count

        def launch(budget: Any) -> Launch:
            return driver.launch(layout.kernel, count, layout.threads, (budget, *fixed), layout.shared_bytes)

        while working:
            last, at = launch(np.int32(self._budget.budget(working, launch))), driver.download(progress)
            self._budget.learn(last, at["moves"] - wave.moves)
            goes_on = moves_left(wave.rules, at) * (not self.stop[0]) > 0
            wave.moves[:], wave.scores[:] = at["moves"], np.where(goes_on, UNFINISHED, at["best_score"])
            working = int(goes_on.sum())
