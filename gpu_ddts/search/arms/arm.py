"""An arm is one way to spend a round: it plans a batch for a kernel, and reads the results.

Arms are dataclasses that hold all their state, which is what lets a checkpoint store them. They replace
their arrays, and never change one in place.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..._terms import Array
from ...backends.contract import Batch, KernelInput, Plan
from ..plans.rules import Random
from ..plans.sizing import costs
from ..population.crossover import PARENTS
from ..population.pool import Pool
from .host import CrossoverTask, Host


class Arm(ABC):
    @property
    def lag(self) -> int:
        """1 if a round is planned while the one before it runs, and 0 if it needs that one's results."""
        return 1

    def learn_of(self, elites: Pool) -> None:  # noqa: B027 - most arms begin afresh
        """Before a plan: the best of a portfolio's arms, or the late results of the epoch before it."""

    @abstractmethod
    def plan(self, host: Host, random: Random) -> Plan: ...

    @abstractmethod
    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        """Take in its oldest round. Return the solutions that are worth keeping, best first."""

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        """Roughly, the CPU cycles of a round. They are counted and not timed, so that a run is repeatable."""
        sweep_cost, move_cost = costs(host.graph)
        return sweep_cost * int(plan.schedules["sweeps"].sum()) + move_cost * int(batch.moves.sum())

    def round_work(self, host: Host) -> float:
        """What its next round will take at least, where that is known."""
        return 0.0


@dataclass
class Strategy(Arm):
    """An arm that can be a whole search."""

    elites: Pool

    @abstractmethod
    def adopt(self, scores: Array, sides: Array) -> None:
        """Solutions from elsewhere: warm starts, a checkpoint's elites, or migrants."""

    def suits(self, inputs: KernelInput) -> bool:
        """Whether these inputs have all that its next rounds need."""
        return True


@dataclass
class Epoch(Arm):
    """An arm that begins afresh, runs for some rounds and ends."""

    best: Pool
    planned: int = 0
    absorbed: int = 0
    crossovers: tuple[CrossoverTask, ...] = ()  # whose children come with the next round
    is_ranked: bool = True  # whether its best tells how well its kind of epoch does

    def admit(self, scores: Array, sides: Array) -> None:
        self.best, _ = self.best.admit(scores, sides, PARENTS)

    @abstractmethod
    def exhausted(self) -> bool:
        """Whether it has planned its last round."""
