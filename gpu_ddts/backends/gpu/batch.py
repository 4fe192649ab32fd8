"""A batch whose scores come to the host, and whose solutions stay on their GPUs until they are asked for."""

from collections.abc import Callable

import numpy as np

from ..._terms import Array
from ..contract import TaskBatch
from .cupy_driver import Buffer, CupyDriver
from .packing import unpack


class DeviceBatch(TaskBatch):
    def __init__(self, trajectories: int, size: int) -> None:
        super().__init__(trajectories)
        self.size = size
        self._parts: list[tuple[slice, Callable[[Array], Array]]] = []

    def add(self, rows: slice, fetch: Callable[[Array], Array]) -> None:
        """Before those rows get their scores. `fetch` numbers them from 0."""
        self._parts.append((rows, fetch))

    def add_packed(self, rows: slice, driver: CupyDriver, packed: Buffer) -> None:
        size = self.size  # a closure over the batch would be a cycle, which keeps the buffer
        self.add(rows, lambda own: unpack(driver.download(packed, own), size))

    def solutions(self, rows: Array) -> Array:
        sides = np.empty((len(rows), self.size), np.uint8)
        for own_rows, fetch in list(self._parts):
            if (own := (own_rows.start <= rows) & (rows < own_rows.stop)).any():
                sides[own] = fetch(rows[own] - own_rows.start)
        return sides

    def flip_frequency(self) -> Array:
        """Only tabu search on a graph counts its flips."""
        return np.zeros((len(self.scores), self.size), np.uint16)
