"""The kinds of epoch that compete on a graph. Each sets the length of its epochs from their results."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..arms.arm import Epoch
from ..arms.host import Host
from ..arms.memetic_tabu import MemeticTabu
from ..arms.wide_annealing import (
    INDEPENDENT_ROUNDS,
    IndependentAnneals,
    PopulationAnnealing,
    TemperatureSurvey,
    annealing_rounds,
)
from ..plans.rules import Random
from ..plans.sizing import costs
from ..plans.temperatures import COLD, START_TEMPERATURES
from ..population.crossover import PARENTS
from ..population.pool import Pool

MIN_TABU_ROUNDS = 4
FIRST_PATIENCE, MIN_PATIENCE = 0.5, 500  # per vertex, and in all; 0.3 to 3 do alike on Palubeckis's problems
FIRST_SWEEPS, MAX_SWEEPS = 3000, 1 << 22

# How an epoch's length changes after one that beat, matched or missed the peak of its kind. It settles
# where most epochs match, and from there on more epochs are worth more than longer ones.
GROWTH = {1: 2.0, 0: 0.7, -1: 1.25}

# The survey's short runs favour too hot a start, so epochs begin this many steps colder, at random.
COLDER_STEPS = (0, 0, 1, 1, 1, 2)

# Some epochs reheat crossed elites part of the way. On G58 and G64 they gained most; on small graphs nothing.
SEEDED_SHARE, SEEDED_AFTER, SEEDED_HEAT, SEEDED_LENGTH = 0.3, 4, 0.55, 0.5
INDEPENDENT_SHARE = 0.85  # of the epochs, while merging pays


class EpochKind(ABC):
    def least_work(self, host: Host, done: float) -> float:
        """What it must be owed before it takes a turn from the leader."""
        return 0

    @abstractmethod
    def begin(self, host: Host, random: Random, elites: Pool, done: float, credit: float | None) -> Epoch:
        """`done` is its work so far, and `credit` what it is owed, or None if it leads."""

    @abstractmethod
    def learn_from(self, epoch: Epoch, growth: float) -> None:
        """From an epoch of its own that has ended, and what GROWTH makes of its result."""


@dataclass
class WideEpochs(EpochKind):
    hot: int | None = None  # the start temperature that the survey chose
    merging_pays: bool = False  # whether recombining independent anneals gains much
    length: float = 1.0  # as a multiple of the first
    unseeded: int = 0  # epochs of population annealing from random starts so far

    def begin(self, host: Host, random: Random, elites: Pool, done: float, credit: float | None) -> Epoch:
        if self.hot is None:
            return TemperatureSurvey(elites[:0])
        sweeps, survivors = int(self.length * FIRST_SWEEPS), None
        start = START_TEMPERATURES[min(self.hot + random.choice(COLDER_STEPS), len(START_TEMPERATURES) - 1)]
        if self.merging_pays and random.random() < INDEPENDENT_SHARE:
            return IndependentAnneals(
                elites[:0], families=PARENTS, sweeps=sweeps // INDEPENDENT_ROUNDS, hot=start
            )
        seeded = self.unseeded >= SEEDED_AFTER and random.random() < SEEDED_SHARE
        if seeded:
            sweeps, survivors = int(sweeps * SEEDED_LENGTH), elites
            start = COLD + (start - COLD) * SEEDED_HEAT
        self.unseeded += not seeded
        rounds = annealing_rounds(sweeps, host.starts)
        return PopulationAnnealing(
            elites[:0], is_ranked=not seeded, sweeps=sweeps, rounds=rounds, hot=start, survivors=survivors
        )

    def learn_from(self, epoch: Epoch, growth: float) -> None:
        if isinstance(epoch, TemperatureSurvey | IndependentAnneals):
            self.merging_pays = epoch.families == PARENTS
        if isinstance(epoch, TemperatureSurvey):
            self.hot = epoch.best_start()
        else:
            self.length = float(np.clip(self.length * growth, 1, MAX_SWEEPS / FIRST_SWEEPS))


@dataclass
class TabuEpochs(EpochKind):
    length: float = 1.0  # of a search, as a multiple of the first

    def patience(self, host: Host) -> int:
        return int(self.length * max(host.graph.size * FIRST_PATIENCE, MIN_PATIENCE))

    def _round_cost(self, host: Host) -> float:
        return 3 * self.patience(host) * host.starts * costs(host.graph)[1]

    def least_work(self, host: Host, done: float) -> float:
        return max(MIN_TABU_ROUNDS * self._round_cost(host), done)

    def begin(self, host: Host, random: Random, elites: Pool, done: float, credit: float | None) -> Epoch:
        if not host.inputs.anneals:  # no other kind waits for its end
            rounds = 1 << 30
        elif credit is None:
            rounds = 2 * MIN_TABU_ROUNDS + int(done / self._round_cost(host))
        else:
            rounds = int(credit / self._round_cost(host))
        return MemeticTabu.of(elites[:0], self.patience(host), rounds)

    def learn_from(self, epoch: Epoch, growth: float) -> None:
        self.length = float(np.clip(self.length * growth**0.5, 1, 64))
