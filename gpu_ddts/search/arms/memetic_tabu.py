"""An epoch of DDTS: tabu searches from perturbed or crossed elites, with tenures and operators that adapt."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import CROSS, PERTURB
from ...backends.contract import Batch, Plan
from ..plans.rules import Random, best_rows, choose_mates, copy_each, schedules, set_tenure, trajectories
from ..population.crossover import PARENTS
from ..population.memetic import MemeticPopulation
from ..population.pool import Pool
from .arm import Epoch
from .host import Host
from .paper import published_tenure

ELITES = 24
CANDIDATES = 2 * ELITES  # results of a round that are fetched from the device
RADIUS_SHARE = 50  # elites differ in at least one vertex in so many
STALE_ROUNDS = 8  # without a new best, after which the epoch ends

# Beside the published tenure, which suits dense problems: 3 + rand(n / k). Sparse ones want k of 5 to 20.
TENURE_DIVISORS = (200, 50, 20, 10, 5)
# Crossing, and perturbation of the published n / 4 vertices or of fewer.
OPERATORS = ((CROSS, 0.0), (PERTURB, 1 / 4), (PERTURB, 1 / 12), (PERTURB, 1 / 40))


@dataclass(kw_only=True)
class MemeticTabu(Epoch):
    population: MemeticPopulation
    patience: int
    round_limit: int

    @staticmethod
    def of(elites: Pool, patience: int, round_limit: int) -> "MemeticTabu":
        """There are elites at the outset only for warm starts."""
        population = MemeticPopulation.of(elites, 1 + len(TENURE_DIVISORS), len(OPERATORS))
        return MemeticTabu(elites[:0], population=population, patience=patience, round_limit=round_limit)

    def exhausted(self) -> bool:
        collapsed = self.absorbed > 1 and len(self.population.elites) < 2
        return collapsed or self.planned >= self.round_limit or self.population.stale >= STALE_ROUNDS

    def plan(self, host: Host, random: Random) -> Plan:
        size, count, elites = host.graph.size, host.starts, self.population.elites
        rules = trajectories(random, count, self.patience)
        tenure, operator = self.population.choose(random, count)
        options = np.array([published_tenure(size), *((3, size // k + 2) for k in TENURE_DIVISORS)])
        set_tenure(rules, size, *options[tenure].T)
        if len(elites):
            start, share = np.array(OPERATORS)[operator].T
            rules["start"], rules["flips"] = start, np.ceil(share * size)
            rules["parent"] = random.integers(len(elites), size=count)
            if not self.planned:
                copy_each(rules, len(elites))
            choose_mates(random, rules, len(elites), elites.symmetric)
        return Plan(rules, schedules(random, count), elites.memory())

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        rows, radius = best_rows(batch, CANDIDATES), host.graph.size // RADIUS_SHARE + 1
        population, results = self.population, Pool(batch.scores[rows], batch.solutions(rows), False)
        population.select(results, rows, ELITES, radius, used_operators=bool(plan.rules["start"].all()))
        elites, children = population.elites, results[:0]
        if host.inputs.anneals:  # on a large dense graph, contraction costs a whole round
            picks = [np.sort(random.permutation(len(elites))[:count]) for count in (2, 3, 4, PARENTS)]
            offspring = host.recombine(random, [elites[pick] for pick in picks], self.crossovers)
            children, self.crossovers = Pool(offspring.scores, offspring.sides, False), offspring.waiting
        population.end_round(children, ELITES, radius)
        self.admit(population.elites.scores[:PARENTS], population.elites.sides[:PARENTS])
        return population.elites
