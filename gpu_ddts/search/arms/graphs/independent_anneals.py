"""An epoch of bit-sliced anneals with no selection, whose results are recombined."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import LANES
from ....backends.contract import Batch, Plan
from ...plans.rules import Random, best_rows, populations
from ...plans.temperatures import COLD, place
from ...population.pool import Pool
from ...population.recursion import PARENTS
from ...scheduling.host import Host
from .epochs import Epoch

FAMILIES = 2  # of parents, which are recombined in each round
ROUNDS = 6


@dataclass
class IndependentAnneals(Epoch):
    """Where recombination pays, it needs their variety."""

    NAME = "independent annealing"

    sweeps: int = 0  # of each round
    hot: float = 0.0
    is_trial: bool = False  # then it ends as soon as it is known whether recombination pays
    merging_pays: bool = False  # whether the last children gained more than a standard deviation
    has_offspring: bool = False

    def exhausted(self) -> bool:
        return self.has_offspring if self.is_trial else self.planned >= ROUNDS

    def plan(self, host: Host, random: Random) -> Plan:
        rules, cooling = populations(random, host.starts, self.sweeps, min(host.starts, LANES))
        cooling["first"] = place(self.hot)
        cooling["last"] = place(COLD)
        return Plan("sliced", rules, cooling, self.best.memory())

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        """The best results are dealt into families, which are large while merging pays.

        A child takes the place of the head of its family, unless it is worse.
        """
        family_size = LANES // FAMILIES if self.merging_pays else PARENTS
        rows = best_rows(batch, FAMILIES * family_size)
        families = min(FAMILIES, -(-len(rows) // PARENTS))
        results = Pool(batch.scores[rows], batch.solutions(rows), self.best.symmetric)
        parents = [results[np.arange(head, len(rows), families)] for head in range(families)]
        offspring = host.recombine(random, parents, self.crossovers, family_size - 1)
        self.crossovers = offspring.waiting
        children = offspring.children

        if len(children):
            gain = children.scores[:PARENTS].max() - offspring.parent_scores[0]
            self.merging_pays = bool(gain > batch.scores.std())
            self.has_offspring = True
        heads = min(len(children), families)
        replaced = np.flatnonzero(children.scores[:heads] >= results.scores[:heads])
        results.scores[replaced] = children.scores[replaced]
        results.sides[replaced] = children.sides[replaced]
        self.admit(results[:families] + children)

        if len(children) and self.merging_pays:
            offspring = host.recombine(random, [self.best])
            self.crossovers += offspring.waiting
            self.admit(offspring.children)
        return results.ranked()
