"""Rounds on a polynomial: anneals of 64 replicas, anneals of a lone one, and tabu searches."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cpu_reference.polynomial.merge import merge
from cpu_reference.support.rules import COPY, CROSS, LANES
from ...backends.contract import Batch, Plan
from ...presolve.polynomials.encoding import MAX_LEVEL, EncodedPolynomial
from ...presolve.starts.polynomial import descended
from ..plans.polynomial_schedules import HOT, REHEATED, SMALL_SIZE, polynomial_schedules
from ..plans.rules import Random, best_rows, choose_mates, even_count, set_tenure, trajectories
from ..population.pool import Pool
from .arm import Arm
from .host import Host

STARTS_PER_TRAJECTORY = 32  # which gives each core one
JUDGED = 4  # of each round's results
MERGED_LITERALS, MERGED_WORK = 20_000, 2000  # with more, only a round of so many cycles for each is merged

# Of the logarithm of the temperatures in a pair. To follow the better one did not pay.
HEAT_GAP = 0.06
# Anneals double in length up to a limit: so many cycles or sweeps for each variable, but at least so many
# sweeps. That limit grows by its first value in every so many rounds.
FIRST_SWEEPS, GROWTH = 40, 2
LIMIT_WORK, LIMIT_PER_VARIABLE, LEAST_LIMIT, LIMIT_ROUNDS = 4e8, 30, 500, 20
MAX_SWEEPS = 1 << 24
POLISH_MOVES, POLISHED_SIZE = 16, 4000

TENURE_DIVISORS = (5, 5, 10, 3)  # 1 + rand(n / k). Max-SAT did best with 5, and spin glasses with 3
PATIENCE_PER_VARIABLE = 20


def polynomial_of(host: Host) -> EncodedPolynomial:
    assert host.problem.polynomial is not None
    return host.problem.polynomial


def _count(host: Host) -> int:
    return even_count(host.starts, STARTS_PER_TRAJECTORY)


@dataclass
class PolynomialArm(Arm):
    known: Pool  # the best of all arms
    level: int = 0  # of the penalty. It settles at the least with which some results are feasible

    def learn_of(self, elites: Pool) -> None:
        self.known = elites

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        """On the common scale. The best has taken what is better in the others, and in its parent."""
        rows, encoded = best_rows(batch, JUDGED), polynomial_of(host)
        assert plan.model is not None
        scores, sides = host.problem.judged(batch.scores[rows], batch.solutions(rows), plan.model)
        if encoded.has_hard_terms:
            is_feasible = scores >= encoded.least_feasible
            self.level = int(np.clip(plan.model + (not is_feasible.any()) - is_feasible.all(), 0, MAX_LEVEL))
            if (
                not is_feasible.any()
            ):  # the level rises only a step a round, and a large problem has few rounds
                sides[0] = descended(encoded.terms, encoded.occurrences, sides[0])
                scores = host.problem.scores(sides)
        found = Pool(scores, sides, False)[np.argsort(-scores, kind="stable")]
        literals = len(encoded.terms.literals)
        is_cheap = literals <= MERGED_LITERALS or self.work(host, plan, batch) >= MERGED_WORK * literals
        for other in (*found.sides[1:], *plan.memory.elites[:1]) * is_cheap:
            found.scores[0] += merge(encoded.terms, found.sides[0], other)
        return found

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        landscape, own = polynomial_of(host).at_level(0), plan.schedules
        sweeps = landscape.sweep_cost(int(own["replicas"][0])) * int(own["sweeps"].sum())
        return sweeps + landscape.move_cost * int(batch.moves.sum())


@dataclass
class _Annealing(PolynomialArm):
    """Its anneals grow longer. They come in pairs of a colder and a hotter one."""

    REPLICAS: ClassVar[int]
    sweeps: float = FIRST_SWEEPS
    rounds: int = 0

    @abstractmethod
    def reheats(self, host: Host, random: Random) -> bool:
        """Whether a round begins from the best solution, or else at random."""

    def plan(self, host: Host, random: Random) -> Plan:
        encoded, size, count = polynomial_of(host), host.problem.size, _count(host)
        parents, sweeps = self.known[: int(self.reheats(host, random))], int(self.sweeps)
        rules = trajectories(random, count, POLISH_MOVES * (size <= POLISHED_SIZE))
        set_tenure(rules, size, 1, size // TENURE_DIVISORS[0])
        rules["start"] = COPY * len(parents)
        hot = (REHEATED if len(parents) else HOT) * np.exp(HEAT_GAP * np.resize([-1, 1], count))
        if len(parents):  # where losses differ widely, the colder one is for the small ones
            hot[::2] *= encoded.at_level(0).evenness ** random.random(count // 2)
        schedules = polynomial_schedules(random, encoded, self.level, hot, sweeps, self.REPLICAS)
        affordable = LIMIT_WORK / encoded.at_level(0).sweep_cost(self.REPLICAS)
        first_limit = max(min(affordable, LIMIT_PER_VARIABLE * size), LEAST_LIMIT)
        limit = first_limit * (1 + self.rounds / LIMIT_ROUNDS)
        self.sweeps = min(GROWTH * self.sweeps, max(limit, self.sweeps), MAX_SWEEPS)
        self.rounds += 1
        return Plan(rules, schedules, parents.memory(), "polynomial", self.level)

    def round_work(self, host: Host) -> float:
        return _count(host) * self.sweeps * polynomial_of(host).at_level(0).sweep_cost(self.REPLICAS)


@dataclass
class ReplicaAnnealing(_Annealing):
    REPLICAS = LANES

    def reheats(self, host: Host, random: Random) -> bool:
        return random.random() < 0.5 and host.problem.size > SMALL_SIZE


@dataclass
class LoneAnnealing(_Annealing):
    """A lone replica makes ten times the sweeps of 64, which a large problem needs more than variety."""

    REPLICAS = 1

    def reheats(self, host: Host, random: Random) -> bool:
        return True


@dataclass
class PolynomialTabu(PolynomialArm):
    """From crossed elites."""

    def plan(self, host: Host, random: Random) -> Plan:
        size, count, parents = host.problem.size, _count(host), self.known
        rules = trajectories(random, count, PATIENCE_PER_VARIABLE * size)
        set_tenure(rules, size, 1, size // random.choice(TENURE_DIVISORS, count))
        if len(parents):
            rules["start"], rules["parent"] = CROSS, random.integers(len(parents), size=count)
            choose_mates(random, rules, len(parents), parents.symmetric)
        schedules = polynomial_schedules(random, polynomial_of(host), self.level, np.zeros(count), 0, 1)
        return Plan(rules, schedules, parents.memory(), "polynomial", self.level)

    def round_work(self, host: Host) -> float:
        moves = _count(host) * PATIENCE_PER_VARIABLE * host.problem.size
        return moves * polynomial_of(host).at_level(0).move_cost
