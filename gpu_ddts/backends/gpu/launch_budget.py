"""How much work goes into one launch."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..._terms import Array
from .cupy_driver import Launch

LAUNCH_SECONDS = 0.05  # beyond its fixed cost; a display's watchdog allows 2 s
MAX_BUDGET = 1 << 20
PROGRESS = np.dtype([("score", "i8"), ("best_score", "i8"), ("moves", "i4"), ("best_at", "i4")])


class LaunchBudget:
    """The steps, which are sweeps or moves, that each block may make in a launch. That changes no result.

    Two rates bound them: one block's, and that of all blocks together. Both include a launch's fixed cost,
    so they err low. A round's tail, in which few blocks run, says nothing about the second.
    """

    def __init__(self, first_budget: int) -> None:
        self._first_budget, self._fixed_seconds, self._most_blocks = first_budget, 0.0, 0
        self._own_rate = self._total_rate = 0.0

    def budget(self, blocks: int, launch: Callable[[Any], Launch]) -> int:
        """For so many working blocks. If that is a record, a `launch` of no steps finds the fixed cost."""
        if blocks > self._most_blocks:
            self._fixed_seconds, self._most_blocks = launch(np.int32(0)).seconds(), blocks
        if not self._own_rate:
            return self._first_budget
        rate = min(self._own_rate, self._total_rate / blocks)
        return int(np.clip(np.ceil(rate * (LAUNCH_SECONDS + self._fixed_seconds)), 1, MAX_BUDGET))

    def learn(self, launch: Launch, steps: Array) -> None:
        """From the steps that each block made."""
        seconds, longest, total = max(launch.seconds(), 1e-6), int(steps.max()), int(steps.sum())
        if longest:
            is_tail = 2 * np.count_nonzero(steps) < self._most_blocks
            self._total_rate = max(total / seconds, self._total_rate * is_tail)
            self._own_rate = longest / seconds


def stretches(schedule: Any, done: int, end: int) -> Iterator[tuple[int, int, bool]]:
    """Yield the sweeps of each launch, and whether a selection follows them. There is at least one."""
    interval, slow = int(schedule["interval"]), int(schedule["sweeps"] - schedule["quench"])
    while (selection := (done // interval + 1) * interval) <= min(slow, end):
        yield done, selection, True
        if (done := selection) == end:
            return
    yield done, end, False


def moves_left(rules: Array, at: Array) -> Array:
    return np.minimum(rules["move_limit"] - at["moves"], rules["patience"] - (at["moves"] - at["best_at"]))
