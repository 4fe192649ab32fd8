"""Deep trajectories on one GPU."""

from itertools import pairwise
from typing import Any

import numpy as np

from cpu_reference.anneal.deep import quenching
from cpu_reference.anneal.deep_layout import DeepLayout
from cpu_reference.support.rules import LANES
from ..._terms import Array
from ...core.compilation import WarmUps
from ..contract import Plan
from ..gpu.batch import DeviceBatch
from ..gpu.cupy_driver import Buffer, CupyDriver, Launch, as_records
from ..gpu.launch_budget import LaunchBudget
from ..gpu.packing import inherited
from ..gpu.shares import RESIDENT_THREADS, WARP_STARTS, in_equal_shares
from ..gpu.source import BLOCK
from ..inputs import KernelInput

TICKET_WORDS, TURN_BYTES = 32, 48
MAX_TICKETS = 1 << 30  # of a launch, which counts them in 32 bits

split = in_equal_shares


def warm_ups(inputs: KernelInput) -> WarmUps:
    return {}


def _chunks(layout: DeepLayout, groups: int) -> Array:
    """Each colour in at most `groups` chunks, of whole turns of a block."""
    chunks: list[tuple[int, int, int]] = []
    bounds = (LANES * layout.colours.astype(np.int64)).tolist()
    for first, end in pairwise(bounds):
        length, leader = BLOCK * -(-(end - first) // (BLOCK * groups)), len(chunks)
        chunks += [(begin, min(begin + length, end), leader) for begin in range(first, end, length)]
    return as_records(np.array(chunks, np.int32))


class Program:
    def __init__(self, inputs: KernelInput, driver: CupyDriver, stop: Array) -> None:
        layout, self._size = inputs.layout("deep"), inputs.size
        self._layout, self._driver, self._stop, self._budget = layout, driver, stop, LaunchBudget(1)
        adjacency = layout.offsets, layout.neighbours, 2 * layout.weights.astype(np.int32)
        heat = layout.live.view(np.uint32), layout.shift, layout.ladder, layout.noise
        self._arrays = list(map(driver.upload, (*adjacency, *heat)))
        places = np.empty(self._size + 1, np.int32)  # padding is vertex -1
        places[layout.vertex.view(np.int32)] = np.arange(len(layout.vertex), dtype=np.int32)
        self._vertices, self._places = driver.upload(layout.vertex.view(np.int32)), driver.upload(places)
        self._bias = driver.upload(layout.bias.astype(np.int32))
        driver.wait()

    def _groups(self, count: int) -> int:
        """The blocks of each trajectory: enough to fill the device, if a colour has vertices for them."""
        widest = -(-LANES * int(np.diff(self._layout.colours).max()) // BLOCK)
        return int(np.clip(self._driver.multiprocessors * RESIDENT_THREADS // BLOCK // count, 1, widest))

    def _anneal(self, schedules: Array, done: int, state: tuple[Buffer, Buffer], stop: Array) -> None:
        """Sweep -1 is never given up."""
        driver, layout, count = self._driver, self._layout, len(schedules)
        groups, sweeps = self._groups(count), int(schedules["sweeps"].max())
        chunks = _chunks(layout, groups)
        sizes = map(np.int32, (groups, len(layout.vertex), len(layout.ladder), len(chunks)))
        fixed = (*sizes, driver.upload(schedules), driver.upload(chunks), *self._arrays)

        def launch(steps: Any) -> Launch:
            tickets = driver.upload(np.zeros(count * TICKET_WORDS, np.uint32))
            arguments = (np.int32(done), np.int32(done + steps), *fixed, tickets, *state)
            return driver.launch("anneal_deep", count * groups, BLOCK, arguments, TURN_BYTES)

        while done < (0 if stop[0] else sweeps):
            steps = min(self._budget.budget(count, launch), MAX_TICKETS // len(chunks), sweeps - done)
            self._budget.learn(launch(steps), np.full(count, steps))
            done += steps

    def run(self, plan: Plan, batch: DeviceBatch, rows: slice) -> None:
        driver, schedules, positions = self._driver, plan.schedules[rows], len(self._layout.vertex)
        count, groups = len(schedules), self._groups(len(schedules))
        sizes = np.int32(groups), np.int32(self._size), np.int32(positions)
        sides = inherited(driver, self._size, driver.upload(plan.rules[rows]), plan.memory.elites)
        words = driver.allocate((count, positions // 32), np.uint32)
        state = words, driver.allocate((count, positions), np.int32)
        driver.launch(
            "begin_deep", count * groups, BLOCK, (*sizes, self._vertices, self._bias, sides, *state)
        )
        self._anneal(schedules, -1, state, self._stop)
        if self._stop[0]:
            self._anneal(quenching(self._layout, schedules), 0, state, np.zeros(1, np.uint8))
        twice_scores = driver.upload(np.zeros(count, np.int64))
        arguments = (*sizes, self._places, self._bias, *state, sides, twice_scores)
        driver.launch("finish_deep", count * groups, BLOCK, arguments)
        scores = driver.download(twice_scores) // 2
        batch.add_packed(rows, driver, sides)
        batch.scores[rows] = scores


def starts_per_multiprocessor(inputs: KernelInput, driver: CupyDriver) -> int:
    return WARP_STARTS
