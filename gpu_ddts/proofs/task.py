"""What an exact method is asked for, what it may spend, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._terms import Array
from ..core.cores import Cores

MAX_BYTES = 1 << 30  # of the tables of variable elimination, and likewise of a list of solutions
MAX_NEAR_TIES = 2000  # that may have to be told apart, beyond the solutions that are wanted


class OutOfReach(Exception):
    """Of the time, of the memory, or of the precision."""


class Ranked(NamedTuple):
    """Solutions, best first. No two are each other's complement."""

    losses: Array  # against the first
    sides: Array


@dataclass(frozen=True)
class Task:
    """To list the `count` best cuts, or all that there are. With a slack, the weights are rounded, and every
    cut that is no further below the last of those is wanted too."""

    count: int
    slack: int
    key: int  # of the random choices among equals
    seconds_left: Callable[[], float]  # that a method may expect to need; 0 once it is called off
    stop: Array  # for a kernel that takes long
    cores: Cores
    forecast: Callable[[float], None] = lambda seconds: None  # hears what a large tree would take

    def check(self, seconds: float = 0.0) -> None:
        if seconds >= self.seconds_left():
            raise OutOfReach

    def wanted(self, losses: Array) -> int:
        """How many of these rising losses."""
        if len(losses) <= self.count or not self.slack:
            return min(len(losses), self.count)
        return int(np.searchsorted(losses, losses[self.count - 1] + self.slack, "right"))

    def check_ties(self, listed: int) -> None:
        if listed > self.count + MAX_NEAR_TIES:
            raise OutOfReach
