"""A strategy is all that the round loop knows of a search: the scheduler, or the published method."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..._terms import Array
from ...backends.contract import Batch, Plan
from ...backends.inputs import KernelInput
from ..plans.rules import Random
from ..population.pool import Pool
from .host import Host


@dataclass
class Strategy(ABC):
    """It plans rounds and keeps the elites, which are on the common scale."""

    elites: Pool

    @property
    @abstractmethod
    def lag(self) -> int:
        """1 if a round is planned while the one before it runs, and 0 if it needs that one's results."""

    @abstractmethod
    def plan(self, host: Host, random: Random) -> Plan:
        """Plan the next round."""

    @abstractmethod
    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> None:
        """Take in the results of the oldest round."""

    @abstractmethod
    def adopt(self, scores: Array, sides: Array) -> None:
        """Take in solutions from elsewhere: warm starts, a checkpoint's elites, or migrants."""

    @abstractmethod
    def restarted(self) -> "Strategy":
        """Return one that has the same elites, and knows nothing else."""

    def can_go_on(self, inputs: KernelInput) -> bool:
        """Say whether these inputs have all that its next rounds need."""
        return True
