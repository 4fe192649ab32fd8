"""A program whose trajectories get their starts from the host, and keep a byte for each variable."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..._terms import Array
from ..contract import Plan
from .batch import DeviceBatch
from .cupy_driver import Buffer, CupyDriver, Launch
from .launch_budget import LaunchBudget
from .shares import MEMORY_SHARE, STREAMS


class WaveProgram(ABC):
    """It runs a plan in waves of trajectories that fit the memory, of which they need `each` bytes."""

    def __init__(self, driver: CupyDriver, stop: Array, arrays: list[Array], each: int) -> None:
        self._driver, self._stop, self._budget = driver, stop, LaunchBudget(16)
        # An empty array has no address.
        self._arrays = [driver.upload(own if own.size else np.zeros(1, own.dtype)) for own in arrays]
        driver.wait()
        self._capacity = max(int(MEMORY_SHARE / 2 / STREAMS * driver.free_memory()) // each, 1)

    def run(self, plan: Plan, batch: DeviceBatch, rows: slice) -> None:
        driver, end = self._driver, min(rows.stop, len(plan.rules))
        for first in range(rows.start, end, self._capacity):
            if self._stop[0]:
                return
            wave = slice(first, min(first + self._capacity, end))
            starts = np.empty((wave.stop - first, batch.size), np.uint8)
            self._start(plan.rules[wave], plan.memory.elites, starts)
            sides = driver.upload(starts)
            scores = self._search(plan, batch, wave, sides)
            spills = end - rows.start > self._capacity  # further waves need the memory
            batch.add(wave, driver.download(sides).__getitem__ if spills else partial(driver.download, sides))
            batch.scores[wave] = scores

    def _moved(self, launch: Callable[[Any], Launch], working: int, progress: Buffer, moves: Array) -> Array:
        """One launch of tabu searches. It brings `moves` up to date, and returns where they stand."""
        last = launch(np.int32(self._budget.budget(working, launch)))
        at = self._driver.download(progress)
        self._budget.learn(last, at["moves"] - moves)
        moves[:] = at["moves"]
        return at

    @abstractmethod
    def _start(self, rules: Array, elites: Array, starts: Array) -> None: ...

    @abstractmethod
    def _search(self, plan: Plan, batch: DeviceBatch, rows: slice, sides: Buffer) -> Array:
        """Replace each start by its best solution, and return their scores."""
