"""All that the search has to know of one kind of problem."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from ...backends.inputs import KernelInput
from ...core.options import Options
from ...presolve.search_problems.base import SearchProblem
from .arm import Arm


@dataclass(frozen=True)
class Lineup:
    """The arms for one class of `SearchProblem`, the kernels that they need, and how they share the work."""

    arms: tuple[type[Arm], ...]  # if several would open, the last of them does
    trailing_share: float  # of the leader's work, for an arm whose best is worse
    # Lays out a problem for a run with these options, on so many threads.
    kernel_input: Callable[[Any, Options, int], KernelInput]
    # Estimates the seconds of one core that a run with so many starts needs. They are infinite if unknown.
    cpu_seconds: Callable[[Any, Options, int], float]
    # Returns how many of so many starts are worth running on so many threads for so many seconds.
    affordable_starts: Callable[[KernelInput, int, int, float], int]
    spreads_elites: bool = True  # whether the elites must differ in more than a few variables
    has_long_plans: bool = False  # whether planning can take so long that the end of the run cuts it short


@cache
def _imported(package: str) -> Lineup:
    lineup: Lineup = import_module(f"..arms.{package}.lineup", __package__).LINEUP
    return lineup


def lineup_of(problem: SearchProblem) -> Lineup:
    """A lineup is imported on first use, so that a run loads only the arms for its own problem."""
    return _imported(problem.ARMS)
