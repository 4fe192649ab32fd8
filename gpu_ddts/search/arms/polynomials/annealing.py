"""Rounds of anneals on a polynomial: of 64 replicas with selection, or of a lone one."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cpu_reference.support.rules import COPY, LANES
from ...._terms import Array
from ....backends.contract import Plan
from ...plans.polynomial_schedules import HOT, REHEATED, SMALL_SIZE, polynomial_schedules
from ...plans.rules import Random, set_tenure, trajectories
from ...population.pool import Pool
from ...scheduling.arm import Arm, Standing
from ...scheduling.host import Host
from .polynomial_arm import LARGE_SIZE, PolynomialArm, polynomial_of, trajectory_count

HEAT_GAP = 0.06  # of the logarithm of the temperatures in a pair. To follow the better one did not pay
FIRST_SWEEPS = 40
GROWTH = 2  # of the sweeps in each round, up to a limit
# That limit is at first so many cycles or so many sweeps for each variable, but at least so many sweeps.
LIMIT_WORK = 4e8
LIMIT_PER_VARIABLE = 30
LEAST_LIMIT = 500
LIMIT_ROUNDS = 20  # in every so many rounds, the limit grows by its first value
MAX_SWEEPS = 1 << 24
CATCH_UP_SWEEPS = 0.3  # for each variable: what 64 replicas need to catch up with a lone one
STALE_FACTOR = 1.3  # the favourite leads again once the work has grown by this factor without a new best

# On up to so many variables, an anneal ends with a tabu search of this patience.
POLISHED_SIZE = 4000
POLISH_MOVES = 16
TENURE_DIVISOR = 5  # its tenure is 1 + rand(n / 5), with which Max-SAT did best


def _replicas_lead(host: Host) -> bool:
    return host.problem.size < LARGE_SIZE and polynomial_of(host).at_level(0).suits_replicas


@dataclass
class _Annealing(PolynomialArm):
    """Its anneals grow longer. They come in pairs of a colder and a hotter one."""

    REPLICAS: ClassVar[int]

    sweeps: float = FIRST_SWEEPS
    rounds: int = 0

    @abstractmethod
    def reheats(self, host: Host, random: Random) -> bool:
        """Say whether the next round begins from the best solution, or else at random."""

    def _sweep_cost(self, host: Host) -> float:
        return polynomial_of(host).at_level(0).sweep_cost(self.REPLICAS)

    def _first_temperatures(self, host: Host, random: Random, is_reheat: bool) -> Array:
        count = trajectory_count(host)
        hot = (REHEATED if is_reheat else HOT) * np.exp(HEAT_GAP * np.resize([-1, 1], count))
        if is_reheat:  # where losses differ widely, the colder one is for the small ones
            hot[::2] *= polynomial_of(host).at_level(0).evenness ** random.random(count // 2)
        return hot

    def _lengthen(self, host: Host) -> None:
        affordable = LIMIT_WORK / self._sweep_cost(host)
        first_limit = max(min(affordable, LIMIT_PER_VARIABLE * host.problem.size), LEAST_LIMIT)
        limit = first_limit * (1 + self.rounds / LIMIT_ROUNDS)
        self.sweeps = min(GROWTH * self.sweeps, max(limit, self.sweeps), MAX_SWEEPS)
        self.rounds += 1

    def plan(self, host: Host, random: Random) -> Plan:
        size = host.problem.size
        parents = self.known[:1] if self.reheats(host, random) else self.known[:0]
        rules = trajectories(random, trajectory_count(host), POLISH_MOVES if size <= POLISHED_SIZE else 0)
        set_tenure(rules, size, 1, size // TENURE_DIVISOR)
        if len(parents):
            rules["start"] = COPY
        hot = self._first_temperatures(host, random, is_reheat=len(parents) > 0)
        cooling = polynomial_schedules(
            random, polynomial_of(host), self.level, hot, int(self.sweeps), self.REPLICAS
        )
        self._lengthen(host)
        return Plan("polynomial", rules, cooling, parents.memory(), self.level)

    def stale_factor(self, host: Host) -> float | None:
        return STALE_FACTOR

    def least_work(self, host: Host, standing: Standing) -> float:
        """Return the work of its next round."""
        return trajectory_count(host) * self.sweeps * self._sweep_cost(host)


@dataclass
class ReplicaAnnealing(_Annealing):
    """Each trajectory is a population of 64 replicas, in which the better ones replace the worse."""

    NAME = "annealing of 64 replicas"
    REPLICAS = LANES

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        if not polynomial_of(host).at_level(0).suits_replicas:
            return []
        sweeps = FIRST_SWEEPS if _replicas_lead(host) else CATCH_UP_SWEEPS * host.problem.size
        return [ReplicaAnnealing(elites[:0], sweeps=sweeps)]

    def is_favourite(self, host: Host) -> bool:
        return _replicas_lead(host)

    def reheats(self, host: Host, random: Random) -> bool:
        return random.random() < 0.5 and host.problem.size > SMALL_SIZE


@dataclass
class LoneAnnealing(_Annealing):
    """A lone replica makes ten times the sweeps of 64, which a large problem needs more than variety."""

    NAME = "annealing of a lone replica"
    REPLICAS = 1

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        return [LoneAnnealing(elites[:0])]

    def is_favourite(self, host: Host) -> bool:
        """It is the favourite wherever the 64 replicas, which are asked first, are not."""
        return True

    def reheats(self, host: Host, random: Random) -> bool:
        return True
