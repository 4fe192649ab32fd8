"""An epoch begins afresh, runs for some rounds and ends. An arm for graphs spends each turn on one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from ....backends.contract import Batch, Plan
from ....backends.dense_annealing import layout as dense
from ....backends.inputs import KernelInput
from ....backends.lanes.layout import sweep_cost
from ....backends.tabu.layout import move_cost
from ....core.compilation import WarmUps
from ...plans.rules import Random
from ...plans.sizing import suits_tabu_best
from ...population import recursion
from ...population.pool import Pool
from ...scheduling.arm import Arm, Outcome, Standing
from ...scheduling.bandit import NO_RESULT
from ...scheduling.host import CrossoverTask, Host

# How the length of an arm's epochs changes after one that beat, matched or missed its peak. It settles where
# most epochs match, and from there on more epochs are worth more than longer ones.
GROWTH = {1: 2.0, 0: 0.7, -1: 1.25}


def anneals(inputs: KernelInput) -> bool:
    """Say whether the graph gets rounds of many anneals, on byte lanes or bit-sliced."""
    return inputs.has("lanes") or inputs.has("sliced")


def work_of_round(host: Host, plan: Plan, batch: Batch) -> float:
    sweeps = int(plan.schedules["sweeps"].sum())
    each = dense.sweep_cost(host.graph.size) if plan.kind in dense.DENSE_KERNELS else sweep_cost(host.graph)
    return each * sweeps + move_cost(host.graph) * int(batch.moves.sum())


@dataclass
class Epoch(ABC):
    """A series of rounds with a population of its own."""

    NAME: ClassVar[str]  # as the statistics show it

    best: Pool
    planned: int = 0
    absorbed: int = 0
    crossovers: tuple[CrossoverTask, ...] = ()  # whose children come with the next round
    is_ranked: bool = True  # whether its best tells how well its arm does

    @property
    def lag(self) -> int:
        """1 if a round is planned while the one before it runs, and 0 if it needs that one's results."""
        return 1

    @abstractmethod
    def exhausted(self) -> bool:
        """Say whether it has planned its last round."""

    @abstractmethod
    def plan(self, host: Host, random: Random) -> Plan:
        """Plan its next round."""

    @abstractmethod
    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        """Take in its oldest round. Return the solutions that are worth keeping, best first."""

    def learn_of(self, late: Pool) -> None:  # noqa: B027 - most epochs begin afresh
        """Take note of the late results of the epoch before it."""

    def admit(self, pool: Pool) -> None:
        self.best, _ = self.best.admit(pool.scores, pool.sides, recursion.PARENTS)

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        return work_of_round(host, plan, batch)


@dataclass(kw_only=True)
class EpochArm(Arm):
    """An arm that keeps its turn for a whole epoch, and sets the length of the next from the result."""

    epochs: list[Epoch] = field(default_factory=list)  # those that have the turn or a round in flight
    has_turn: bool = False  # whether the last of them has it

    @abstractmethod
    def next_epoch(self, host: Host, random: Random, elites: Pool, standing: Standing) -> Epoch:
        """Return the epoch for the turn that it has been given."""

    @abstractmethod
    def learn_from(self, epoch: Epoch, growth: float) -> None:
        """Learn from an epoch that has planned its last round, and from what GROWTH makes of its result."""

    def begin_turn(self, host: Host, random: Random, elites: Pool, standing: Standing) -> None:
        self.epochs.append(self.next_epoch(host, random, elites, standing))
        self.has_turn = True

    def keeps_turn(self) -> bool:
        return not self.epochs[-1].exhausted()

    def end_turn(self, peak: int) -> int:
        epoch = self.epochs[-1]
        score = int(epoch.best.scores[0]) if epoch.is_ranked and len(epoch.best) else NO_RESULT
        self.learn_from(epoch, 1.0 if NO_RESULT in (score, peak) else GROWTH[np.sign(score - peak)])
        self.epochs = [epoch for epoch in self.epochs if epoch.absorbed < epoch.planned]
        self.has_turn = False
        return score

    def learn_of(self, late: Pool) -> None:
        self.epochs[-1].learn_of(late)

    @property
    def lag(self) -> int:
        return self.epochs[-1].lag

    def plan(self, host: Host, random: Random) -> Plan:
        epoch = self.epochs[-1]
        plan = epoch.plan(host, random)
        epoch.planned += 1
        return replace(plan, arm=epoch.NAME)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch, elites: Pool) -> Outcome:
        epoch = self.epochs[0]
        found = epoch.absorb(host, random, plan, batch)
        epoch.absorbed += 1
        outcome = Outcome((epoch.best[:1], found[:1]), epoch.work(host, plan, batch))
        if self.has_turn and epoch is self.epochs[-1]:
            return outcome
        outcome = outcome._replace(late=found)
        if epoch.absorbed == epoch.planned:
            self.epochs.pop(0)
            if anneals(host.inputs):  # on a large dense graph, contraction would cost a whole round
                return outcome._replace(to_recombine=epoch.best, crossovers=epoch.crossovers)
        return outcome


@dataclass(kw_only=True)
class AnnealingArm(EpochArm):
    """An arm whose rounds are many anneals, and whose results are recombined."""

    @classmethod
    def warm_ups(cls, inputs: KernelInput) -> WarmUps:
        makes_children = anneals(inputs) and recursion.can_recombine(inputs.graph)
        return recursion.WARM_UPS if makes_children or inputs.has("lanes") else {}

    def can_go_on(self, inputs: KernelInput) -> bool:
        return anneals(inputs)

    def is_favourite(self, host: Host) -> bool:
        return not suits_tabu_best(host.graph)
