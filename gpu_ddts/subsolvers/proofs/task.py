"""What an exact method is asked for, what it may spend, and what it returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._terms import Array
from ...core.cores import Cores

MAX_BYTES = 1 << 30  # of the tables of variable elimination, and likewise of a list of solutions
MAX_NEAR_TIES = 2000  # solutions that may have to be told apart, beyond those that are wanted


class OutOfReach(Exception):
    """The method would need more time, memory or precision than it has."""


class Ranked(NamedTuple):
    """Solutions, best first. No two are each other's complement."""

    losses: Array  # by how much each is worse than the first
    sides: Array


@dataclass(frozen=True)
class Task:
    """A request to list the `count` best cuts, or all that there are.

    With a `slack`, the weights are rounded. Every cut that is no further than that below the last of the best
    is then wanted too.
    """

    key: int  # seeds the choices among equals
    seconds_left: Callable[[], float]  # gives the time that a method may expect to need, or 0 if called off
    stop: Array  # the flag for a kernel that takes long
    cores: Cores
    forecast: Callable[[float], None] = lambda seconds: None  # hears what a large tree would take
    count: int = 1
    slack: int = 0

    @staticmethod
    def unlimited() -> "Task":
        return Task(1, lambda: math.inf, np.zeros(1, np.uint8), Cores(1))

    def check(self, seconds: float = 0.0) -> None:
        """Give up unless so many seconds are left."""
        if seconds >= self.seconds_left():
            raise OutOfReach

    def wanted(self, losses: Array) -> int:
        """Return how many of these rising losses are wanted."""
        if len(losses) <= self.count or not self.slack:
            return min(len(losses), self.count)
        return int(np.searchsorted(losses, losses[self.count - 1] + self.slack, "right"))

    def check_ties(self, listed: int) -> None:
        """Give up if too many solutions are within the slack."""
        if listed > self.count + MAX_NEAR_TIES:
            raise OutOfReach
