"""The default strategy on a graph: one epoch after another, each of the kind that the bandit chooses."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..._terms import Array
from ...backends.contract import Batch, KernelInput, Plan
from ..arms.arm import Epoch, Strategy
from ..arms.deep_annealing import DeepAnnealing
from ..arms.host import CrossoverTask, Host
from ..arms.memetic_tabu import MemeticTabu
from ..plans.rules import Random
from ..population.crossover import PARENTS
from ..population.pool import Pool
from .bandit import NO_RESULT, Bandit
from .epochs import GROWTH, MIN_TABU_ROUNDS, EpochKind, TabuEpochs, WideEpochs
from .sliced_epochs import SlicedEpochs

KINDS = ANNEALING, TABU = 0, 1

ELITES = 16
RADIUS_SHARE = 25  # elites differ in at least one vertex in so many
TABU_LEADS_FROM_DEGREE = 64  # until results say otherwise
TRAILING_SHARE = 0.08  # of the leader's work, for a kind of epoch that has done worse so far
BEATEN_TABU_SHARE = 0.02  # once it has lost to bit-sliced populations: on Gset, by dozens of edges


@dataclass
class Restarts(Strategy):
    """Its elites are the best of all epochs."""

    kinds: list[EpochKind] = field(default_factory=list)
    bandit: Bandit = field(default_factory=lambda: Bandit.of(len(KINDS), TRAILING_SHARE, ANNEALING))
    epochs: list[Epoch] = field(default_factory=list)  # the current one last; any before it await a result
    turns: list[int] = field(default_factory=list)  # the kind of each round in flight
    kind: int = ANNEALING  # of the current epoch
    crossovers: tuple[CrossoverTask, ...] = ()  # of epochs that have ended

    @property
    def lag(self) -> int:
        return self.epochs[-1].lag if self.epochs else 0

    def suits(self, inputs: KernelInput) -> bool:
        if self.epochs and isinstance(epoch := self.epochs[-1], DeepAnnealing):
            return inputs.deep is not None and inputs.anneals == (epoch.sweep_limit < math.inf)
        return not self.epochs or inputs.deep is None or inputs.anneals

    def adopt(self, scores: Array, sides: Array) -> None:
        self.elites, _ = self.elites.admit(scores, sides, ELITES, sides.shape[1] // RADIUS_SHARE + 1)

    def plan(self, host: Host, random: Random) -> Plan:
        if not self.epochs:
            self.epochs = [self._first_epoch(host, random)]
        elif self.epochs[-1].exhausted():
            self._learn_from(self.epochs[-1])
            unfinished = [epoch for epoch in self.epochs if epoch.absorbed < epoch.planned]
            self.epochs = [*unfinished, self._next_epoch(host, random)]
        plan = self.epochs[-1].plan(host, random)
        self.epochs[-1].planned += 1
        self.turns.append(self.kind)
        return plan

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        epoch = self.epochs[0]
        found = epoch.absorb(host, random, plan, batch)
        epoch.absorbed += 1
        self.bandit = self.bandit.after(self.turns.pop(0), epoch.work(host, plan, batch))
        for pool in (epoch.best, found):
            self.adopt(pool.scores[:1], pool.sides[:1])
        if epoch is not self.epochs[-1]:
            self.epochs[-1].learn_of(found)
        families = []
        if len(self.epochs) > 1 and epoch.absorbed == epoch.planned:
            self.epochs.pop(0)
            if host.inputs.anneals:
                mixed = [self.elites[:count] + epoch.best[:count] for count in (4, 1)]
                families = [self.elites[:PARENTS], *mixed]
        if families or self.crossovers:
            offspring = host.recombine(random, families, self.crossovers)
            self.crossovers = offspring.waiting + (epoch.crossovers if families else ())
            self.adopt(offspring.scores, offspring.sides)
        return self.elites

    def _learn_from(self, epoch: Epoch) -> None:
        growth, peak = 1.0, self.bandit.peaks[self.kind]
        if epoch.is_ranked and len(epoch.best):
            score = int(epoch.best.scores[0])
            growth = 1.0 if peak == NO_RESULT else GROWTH[np.sign(score - peak)]
            self.bandit = self.bandit.after(self.kind, score=score)
        self.kinds[self.kind].learn_from(epoch, growth)

    def _first_epoch(self, host: Host, random: Random) -> Epoch:
        """A large graph begins deep, and warm starts begin with a few rounds of tabu search."""
        self.kinds = [SlicedEpochs.of(self.elites) if host.inputs.sliced else WideEpochs(), TabuEpochs()]
        if len(host.graph.neighbours) > TABU_LEADS_FROM_DEGREE * host.graph.size:
            self.bandit = replace(self.bandit, favourite=TABU)
        if host.inputs.deep is not None:
            best = self.elites[:1]
            return (
                DeepAnnealing.before_wide_rounds(host, best) if host.inputs.anneals else DeepAnnealing(best)
            )
        if len(self.elites):
            self.kind = TABU
            return MemeticTabu.of(self.elites, TabuEpochs().patience(host), MIN_TABU_ROUNDS)
        return self._next_epoch(host, random)

    def _next_epoch(self, host: Host, random: Random) -> Epoch:
        is_beaten = host.inputs.sliced and NO_RESULT < self.bandit.peaks[TABU] < self.bandit.peaks[ANNEALING]
        self.bandit = replace(self.bandit, trailing_share=BEATEN_TABU_SHARE if is_beaten else TRAILING_SHARE)
        least_work = [kind.least_work(host, done) for kind, done in zip(self.kinds, self.bandit.work)]
        self.kind = self.bandit.choose(least_work) if host.inputs.anneals else TABU
        done, credit = self.bandit.work[self.kind], self.bandit.credit(self.kind)
        return self.kinds[self.kind].begin(host, random, self.elites, done, credit)
