"""An epoch is a run of rounds that begins afresh and hands its best solutions to the controller."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from cpu_reference.jit import Array

from ..backends.contract import Batch, Plan
from .host import Brood, Host
from .plans import Random
from .pool import Pool
from .recombine import PARENTS


@dataclass
class Epoch(ABC):
    champions: Pool
    planned: int = 0
    absorbed: int = 0
    broods: tuple[Brood, ...] = ()  # whose children come with the next round

    lag = 1  # a round is planned while the one before it runs

    def admit(self, scores: Array, sides: Array) -> None:
        self.champions, _ = self.champions.admit(scores, sides, PARENTS)

    @abstractmethod
    def exhausted(self) -> bool:
        """Whether it has planned its last round."""

    @abstractmethod
    def plan(self, host: Host, random: Random) -> Plan: ...

    @abstractmethod
    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        """Take in a round. Return its solutions that are worth keeping, best first."""
