"""A graph on one GPU, and the launches that take a wave of trajectories from start to finish."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpu_reference.dense import weight_matrix
from cpu_reference.jit import Array
from cpu_reference.rules import LANES, PERTURB
from cpu_reference.start import Memory, rank_distribution

from ..contract import UNFINISHED, KernelInput, is_dense
from .driver import Buffer, Driver
from .layout import PROGRESS, annealing_arrays, pack, tabu_layout, words_for
from .pace import Pace
from .source import BLOCK

LAUNCH_ITEMS = 1 << 31  # array entries that a launch may touch where it cannot be resumed
SORT_BYTES = 256 << 20
MEMORY_SHARE = 0.8
LIVE_BATCHES = 4  # two in flight, and the two whose flip frequencies they use
ANNEAL_GROUP = 8


@dataclass
class Wave:
    """Some whole words of a plan. `scores` and `moves` are views into the batch's."""

    rules: Array
    schedules: Array
    scores: Array
    moves: Array
    sides: Buffer = None
    flip_frequency: Buffer = None


class Program:
    def __init__(self, inputs: KernelInput, driver: Driver, stop: Array) -> None:
        graph, sweep_layout = inputs.graph, inputs.layout and inputs.layout()
        self.driver, self._stop, self._size = driver, stop, graph.size
        self._layout, self._dense = tabu_layout(inputs, driver.shared_limit), is_dense(graph)
        adjacency = [weight_matrix(graph)] if self._dense else graph[:3]
        self._begin_items = 16 * adjacency[-1].size if not self._dense else adjacency[-1].size
        self._adjacency = [driver.upload(array) for array in adjacency]
        self._field, self._ranks = driver.upload(graph.field), driver.upload(rank_distribution(graph.size))
        if sweep_layout is not None:
            self._sweep_layout = [driver.upload(array) for array in annealing_arrays(sweep_layout)]
            self._sweep_layout_sizes = (
                np.int32(len(sweep_layout.ladder)),
                np.int32(len(sweep_layout.colours) - 1),
            )
        self._sweep_pace, self._move_pace = Pace(1), Pace(64)

        room = int(MEMORY_SHARE * driver.free_memory())
        self._sort_bytes = min(SORT_BYTES, room // 4)
        each = self._layout.state_bytes + 5 * graph.size + LIVE_BATCHES * (17 * graph.size // 8 + 100)
        self.capacity = max((room - self._sort_bytes) // each // LANES, 1) * LANES

    def run(self, wave: Wave, memory: Memory, earlier_frequency: Buffer | None) -> None:
        """`earlier_frequency` is needed only if the wave perturbs."""
        driver, count = self.driver, len(wave.rules)
        rules = driver.upload(wave.rules)
        wave.sides = driver.allocate((count, words_for(self._size)), np.uint32)
        wave.flip_frequency = driver.allocate((count, self._size), np.uint16)
        elites = driver.upload(pack(memory.elites) if len(memory.elites) else np.zeros(1, np.uint32))
        driver.launch("inherit", count, BLOCK, (np.int32(0), np.int32(self._size), rules, elites, wave.sides))
        if (wave.rules["start"] == PERTURB).any():
            self._perturb(wave, rules, memory, earlier_frequency)
        if wave.schedules["sweeps"].any():
            self._anneal(wave)
        self._search(wave, rules)

    def _chunks(self, count: int, most: int) -> Iterator[tuple[Any, int]]:
        for first in range(0, count, most):
            if not self._stop[0]:
                yield np.int32(first), min(most, count - first)

    def _perturb(self, wave: Wave, rules: Buffer, memory: Memory, earlier_frequency: Buffer) -> None:
        driver, levels = self.driver, (self._size - 1).bit_length()
        padded = 1 << levels
        most = (
            min(len(wave.rules), self._sort_bytes // (8 * padded), LAUNCH_ITEMS // (padded * levels**2)) or 1
        )
        sizes = np.int32(self._size), np.int32(padded), np.int32(memory.voters)
        memories = driver.upload(memory.elite_frequency), earlier_frequency, self._ranks
        scratch = driver.allocate((most, padded), np.uint64)
        for first, blocks in self._chunks(len(wave.rules), most):
            driver.launch("perturb", blocks, BLOCK, (first, *sizes, rules, *memories, scratch, wave.sides), 4)

    def _anneal(self, wave: Wave) -> None:
        driver, size, blocks = self.driver, self._size, -(-len(wave.rules) // ANNEAL_GROUP)
        in_shared = size <= driver.shared_limit
        scratch = driver.allocate((1,) if in_shared else (blocks, size), np.uint8)
        sizes = np.int32(size), np.int32(len(wave.rules)), *self._sweep_layout_sizes
        fixed = (*sizes, driver.upload(wave.schedules), *self._sweep_layout, scratch, wave.sides)
        kernel, done, sweeps = (
            f"anneal_{'shared' if in_shared else 'global'}",
            0,
            int(wave.schedules["sweeps"].max()),
        )

        def launch(budget: Any) -> None:
            driver.launch(kernel, blocks, BLOCK, (np.int32(done), budget, *fixed), size * in_shared)

        while done < sweeps and not self._stop[0]:
            done += self._sweep_pace.run(launch, sweeps - done)

    def _search(self, wave: Wave, rules: Buffer) -> None:
        driver, layout, count = self.driver, self._layout, len(wave.rules)
        sizes = np.int32(self._size), np.int32(layout.state_bytes)
        progress = driver.upload(np.zeros(count, PROGRESS))
        state = (
            driver.allocate((count, layout.state_bytes), np.uint8),
            wave.sides,
            wave.flip_frequency,
            progress,
        )
        for first, blocks in self._chunks(count, LAUNCH_ITEMS // self._begin_items or 1):
            arguments = (first, *sizes, *self._adjacency, self._field, *state)
            driver.launch(f"begin_{layout.family}", blocks, BLOCK, arguments)
        if self._stop[0]:
            return
        expiries = [] if self._dense else [driver.allocate((count, self._size), np.int32)]
        fixed = (*sizes, *self._adjacency, rules, *expiries, *state)

        def launch(budget: Any) -> None:
            driver.launch(layout.kernel, count, layout.threads, (budget, *fixed), layout.shared_bytes)

        while True:
            at = driver.download(progress)
            patience_left = wave.rules["patience"] - (at["moves"] - at["best_at"])
            left = np.minimum(wave.rules["move_limit"] - at["moves"], patience_left) * (not self._stop[0])
            wave.moves[:], wave.scores[:] = at["moves"], np.where(left > 0, UNFINISHED, at["best_score"])
            if left.max() <= 0:
                return
            # Asking for little more than is known to be left keeps the pace from growing on idle launches.
            self._move_pace.run(launch, 2 * int(left.max()))
