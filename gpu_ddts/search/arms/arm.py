"""An epoch is a run of rounds that begins afresh and hands its best solutions to the controller."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from cpu_reference.support.jit import Array

from ...backends.contract import Batch, Plan
from ..plans.rules import Random
from ..population.crossover import PARENTS
from ..population.pool import Pool
from .host import CrossoverTask, Host


@dataclass
class Epoch(ABC):
    best: Pool
    planned: int = 0
    absorbed: int = 0
    crossovers: tuple[CrossoverTask, ...] = ()  # whose children come with the next round

    lag = 1  # a round is planned while the one before it runs

    def admit(self, scores: Array, sides: Array) -> None:
        self.best, _ = self.best.admit(scores, sides, PARENTS)

    @abstractmethod
    def exhausted(self) -> bool:
        """Whether it has planned its last round."""

    @abstractmethod
    def plan(self, host: Host, random: Random) -> Plan: ...

    @abstractmethod
    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        """Take in a round. Return its solutions that are worth keeping, best first."""
