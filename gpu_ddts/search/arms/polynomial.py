"""Rounds on a polynomial: anneals of 64 replicas, anneals of a lone one, and tabu searches."""

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from cpu_reference.polynomial.merge import merge
from cpu_reference.support.rules import COPY, CROSS, LANES
from ..._terms import Array
from ...backends.contract import Batch, Plan
from ...presolve.polynomials.penalties import MAX_LEVEL
from ..plans.polynomial_schedules import Landscape, polynomial_schedules
from ..plans.rules import Random, best_rows, choose_mates, even_count, set_tenure, trajectories
from ..population.pool import Pool
from .arm import Arm
from .host import Host

STARTS_PER_TRAJECTORY = 32  # which gives each core one
ELITES, RADIUS_SHARE, JUDGED = 8, 25, 4

# In units of a typical loss. Scans on spin glasses, XORSAT, Max-SAT and LABS were all flat around these.
HOT, REHEATED, COLD = 0.19, 0.15, 0.08
SMALL_SIZE, SMALL_COLD = 128, 0.12  # a small problem meets its optimum while it is still warm
HEAT_STEP, MAX_HEAT = 0.08, 10  # of the logarithm of the temperatures

FIRST_SWEEPS, GROWTH = 16, 1.5
LONGEST_WORK, LONGEST_SHARE = 3e8, 0.15  # cycles of an anneal, or that share of all before it if that is more
MAX_SWEEPS = 1 << 24
VARIABLES_PER_SELECTION, MAX_SELECTIONS = 12, 200
POLISH_MOVES, POLISHED_SIZE = 16, 4000
TENURE_DIVISORS = (5, 5, 10, 3)  # 1 + rand(n / k)
PATIENCE_PER_VARIABLE = 20


def landscape_of(host: Host, level: int) -> Landscape:
    assert host.inputs.polynomial is not None
    landscape = host.inputs.polynomial(level)
    assert isinstance(landscape, Landscape)
    return landscape


@dataclass
class PolynomialArm(Arm):
    """Its elites are on the common scale."""

    elites: Pool
    known: Pool  # the best of all arms
    level: int = 0  # of the penalty for a hard term
    done: float = 0.0  # the work of one trajectory from each round that it has planned

    def learn_of(self, elites: Pool) -> None:
        self.known = elites

    def count(self, host: Host) -> int:
        return even_count(host.starts, STARTS_PER_TRAJECTORY)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        """Return the round's best, after it has taken what is better in the others and in its parent."""
        rows, encoded = best_rows(batch, JUDGED), host.problem.polynomial
        assert encoded is not None and plan.model is not None
        scores, sides = host.problem.judged(batch.scores[rows], batch.solutions(rows), plan.model)
        is_feasible = scores >= encoded.least_feasible
        self.follow_penalty(plan.model, is_feasible, encoded.has_hard_terms)
        best = scores.argmax()
        for other in (*np.delete(sides, best, axis=0), *plan.memory.elites[:1]):
            scores[best] += merge(encoded.terms, sides[best], other)
        self.elites, _ = self.elites.admit(scores, sides, ELITES, sides.shape[1] // RADIUS_SHARE + 1)
        return Pool(scores, sides, False)[best : best + 1]

    def follow_penalty(self, level: int, is_feasible: Array, has_hard_terms: bool) -> None:
        """It settles at the least penalty with which some results are feasible."""
        step = int(not is_feasible.any()) - int(is_feasible.all())
        self.level = int(np.clip(level + step, 0, MAX_LEVEL * has_hard_terms))

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        landscape, own = landscape_of(host, 0), plan.schedules
        sweeps = landscape.sweep_cost(int(own["replicas"][0])) * int(own["sweeps"].sum())
        return sweeps + landscape.move_cost * int(batch.moves.sum())


@dataclass
class _Annealing(PolynomialArm):
    """Its anneals grow longer. They come in pairs of a colder and a hotter one, and follow the better."""

    sweeps: float = FIRST_SWEEPS
    heat: float = 0.0  # the logarithm of what the temperatures are multiplied by
    replicas: int = field(default=1, kw_only=True)

    @abstractmethod
    def parents(self, host: Host, random: Random) -> Pool:
        """None for a round from random starts."""

    def plan(self, host: Host, random: Random) -> Plan:
        landscape, lightest, size = landscape_of(host, self.level), landscape_of(host, 0), host.inputs.size
        parents, sweeps, count = self.parents(host, random), int(self.sweeps), self.count(host)
        rules = trajectories(random, count, POLISH_MOVES * (size <= POLISHED_SIZE))
        set_tenure(rules, size, 1, size // TENURE_DIVISORS[0])
        if len(parents):
            rules["start"], rules["parent"] = COPY, random.integers(len(parents), size=count // 2).repeat(2)
        factors = np.exp(self.heat + HEAT_STEP * np.resize([-1, 1], count))
        hot = (REHEATED if len(parents) else HOT) * landscape.loss * factors
        cold = (
            (SMALL_COLD if size <= SMALL_SIZE else COLD) * lightest.loss * landscape.factor / lightest.factor
        )
        schedules = polynomial_schedules(random, hot, cold * factors, sweeps, self.replicas)
        schedules["interval"] = sweeps // np.clip(size // VARIABLES_PER_SELECTION, 1, MAX_SELECTIONS) + 1
        cost = lightest.sweep_cost(self.replicas)
        self.done += cost * sweeps
        longest = max(LONGEST_WORK, LONGEST_SHARE * self.done) / cost
        self.sweeps = min(GROWTH * self.sweeps, max(longest, self.sweeps), MAX_SWEEPS)
        return Plan(rules, schedules, parents.memory(), "polynomial", self.level)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        direction = np.sign(np.sign(batch.scores[1::2] - batch.scores[::2]).sum())
        self.heat = float(np.clip(self.heat + direction * HEAT_STEP / 2, -MAX_HEAT, MAX_HEAT))
        return super().absorb(host, random, plan, batch)

    def round_work(self, host: Host) -> float:
        return self.count(host) * self.sweeps * landscape_of(host, 0).sweep_cost(self.replicas)


@dataclass
class ReplicaAnnealing(_Annealing):
    replicas: int = field(default=LANES, kw_only=True)

    def parents(self, host: Host, random: Random) -> Pool:
        size = host.inputs.size
        return self.known[: int(random.random() < 0.5 and size > SMALL_SIZE)]


@dataclass
class LoneAnnealing(_Annealing):
    """A lone replica makes ten times the sweeps of 64, which a large problem needs more than variety."""

    def parents(self, host: Host, random: Random) -> Pool:
        return self.known[:1]


@dataclass
class PolynomialTabu(PolynomialArm):
    """From crossed elites."""

    def plan(self, host: Host, random: Random) -> Plan:
        size, count, parents = host.inputs.size, self.count(host), self.known
        rules = trajectories(random, count, PATIENCE_PER_VARIABLE * size)
        set_tenure(rules, size, 1, size // random.choice(TENURE_DIVISORS, count))
        if len(parents):
            rules["start"], rules["parent"] = CROSS, random.integers(len(parents), size=count)
            choose_mates(random, rules, len(parents), parents.symmetric)
        schedules = polynomial_schedules(random, np.zeros(count), np.zeros(count), 0)
        return Plan(rules, schedules, parents.memory(), "polynomial", self.level)

    def round_work(self, host: Host) -> float:
        return self.count(host) * PATIENCE_PER_VARIABLE * host.inputs.size * landscape_of(host, 0).move_cost
