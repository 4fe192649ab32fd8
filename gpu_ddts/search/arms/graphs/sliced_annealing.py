"""An epoch of bit-sliced population annealing: runs from random starts, then from the best valleys so far."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import COPY, CROSS, RANDOM
from ...._terms import Array
from ....backends.contract import Batch, Plan
from ...plans.rules import Random, populations
from ...plans.temperatures import place, temperature_at
from ...population.pool import Pool
from ...population.valleys import Valleys
from ...scheduling.host import Host, Offspring
from .epochs import Epoch

# These are from scans on G22 to G42 and G55 to G70. Selecting more often than this follows thermal noise, and
# loses valleys. Ranking after a probe, which is a few cold sweeps, doubled the records of G55, G60 and G61.
INTERVAL_PER_ROOT_SWEEP = 0.6
SWEEPS_PER_PROBE = 4
MAX_PROBE = 8
COLD = 0.05  # ending at 0.1 reaches half as many records

RETURNED = 3  # replicas of each population
FETCHED = 12  # populations of each round
CROSSING_SHARE = 0.6  # of the runs from valleys
MATE_DRAWS = 3  # the mate is the best of so many valleys

# These ranges are shares of the start temperature. On G58, G63 and G64, less changes little and more forgets
# all. A cross needs more heat than a copy, to mend the clusters that it has torn.
REHEAT = (0.6, 0.9)
CROSSED_REHEAT = (0.75, 1.0)
COLDER = (0.85, 1.0)  # for a random start. The records of G35, G37 and G59 come from cold ones

# Results of other runs lend their clusters. That decides spin glasses on lattices, and gains little on Gset.
DONORS = 32
DONORS_AT_ONCE = 3
SWEEPS_PER_MERGE = 75  # a round gets a merge for so many sweeps, while every merge gains
LEAST_MERGES = 0.3  # in a round, on average
MAX_MERGES = 12
GAIN_MEMORY = 4  # rounds


@dataclass(frozen=True)
class Donors:
    """The latest results from random starts, and how often merging with them has improved another."""

    pool: Pool
    gain_rate: float

    def draw(self, random: Random, sweeps: int) -> Pool:
        """Draw donors for as many merges as a round of so many sweeps can afford."""
        if not len(self.pool):
            return self.pool
        merges = min(self.gain_rate**2 * sweeps / SWEEPS_PER_MERGE + LEAST_MERGES, MAX_MERGES)
        count = DONORS_AT_ONCE * int(merges + random.random())
        return self.pool[random.integers(len(self.pool), size=count)]

    def after(self, results: Pool, gains: Array) -> "Donors":
        latest_rate = (gains > 0).mean() if len(gains) else self.gain_rate
        rate = self.gain_rate + (latest_rate - self.gain_rate) / GAIN_MEMORY
        return Donors((results + self.pool)[:DONORS], float(rate))


@dataclass(kw_only=True)
class SlicedAnnealing(Epoch):
    """Each round is a whole run of population annealing for each word of starts.

    Its `best` come from random starts, or beat all valleys, which other epochs may have found.
    """

    NAME = "bit-sliced annealing"

    valleys: Valleys
    donors: Donors
    sweeps: int  # of each run
    hot: float
    spread: float  # random starts are this many times colder than `hot`, hotter, and neither, in turn
    fresh_runs: int  # so many runs come from random starts
    patience: int  # it ends after so many runs from valleys without a new best
    stale: int = 0
    runs: int = 0
    fresh: tuple[tuple[int, float], ...] = ()  # the score of each fetched random start, and its temperature

    def _starts_afresh(self) -> bool:
        return self.runs < self.fresh_runs or not self.fresh

    def exhausted(self) -> bool:
        return not self._starts_afresh() and self.stale >= self.patience

    def learn_of(self, late: Pool) -> None:
        self.valleys = self.valleys.join(late)

    def plan(self, host: Host, random: Random) -> Plan:
        rules, cooling = populations(random, host.starts, self.sweeps, RETURNED)
        count = len(cooling)
        if self._starts_afresh():
            heats = self.spread ** np.take([-1, 1, 0], self.runs + np.arange(count), mode="wrap")
            heats *= random.uniform(*COLDER, count)
        else:
            heats = self._start_from_valleys(random, rules[::RETURNED])
        self.runs += count
        interval = int(INTERVAL_PER_ROOT_SWEEP * self.sweeps**0.5)
        cooling["first"] = [place(self.hot * heat) for heat in heats]
        cooling["last"] = place(COLD)
        cooling["interval"] = interval
        cooling["probe"] = min(interval // SWEEPS_PER_PROBE, MAX_PROBE)
        return Plan("sliced", rules, cooling, self.valleys.pool.memory())

    def _start_from_valleys(self, random: Random, rules: Array) -> Array:
        """Start from valleys that are no worse than some random start. Return how far to reheat each."""
        count = len(rules)
        pool = self.valleys.pool
        crosses = random.random(count) < CROSSING_SHARE
        worst_fresh_score, _ = min(self.fresh)
        self.valleys, rules["parent"] = self.valleys.choose(count, worst_fresh_score)
        rules["start"] = np.where(crosses, CROSS, COPY)
        rules["mirror"] = pool.symmetric
        rules["mate"] = random.integers(len(pool), size=(MATE_DRAWS, count)).min(axis=0)
        return np.where(crosses, random.uniform(*CROSSED_REHEAT, count), random.uniform(*REHEAT, count))

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        ranking = np.argsort(-batch.scores[::RETURNED], kind="stable")[:FETCHED]  # of the populations
        rows = np.append(ranking * RETURNED, ranking[0] * RETURNED + np.arange(1, RETURNED))
        fetched = Pool(batch.scores[rows], batch.solutions(rows), False)
        results = fetched[: len(ranking)]  # the best replica of each population
        runners_up = fetched[len(ranking) :]  # the next ones of the best population

        record = self.valleys.pool.scores[:1]
        self.valleys = self.valleys.join(results)
        offspring = self._merge(host, random, results[:1], runners_up)
        self.valleys = self.valleys.join(offspring.children)
        best = self.valleys.pool[:1]
        is_record = (best.scores > record).all()
        if is_record:
            self.admit(best)

        if plan.rules["start"][0] == RANDOM:
            self.donors = self.donors.after(results, (offspring.scores - offspring.parent_scores)[1:])
            temperatures = map(temperature_at, plan.schedules["first"][ranking])
            self.fresh += tuple(zip(results.scores.tolist(), temperatures))
            self.admit(results[:1] + offspring.children[1:])
        else:
            self.stale = 0 if is_record else self.stale + len(plan.schedules)
        return self.valleys.pool

    def _merge(self, host: Host, random: Random, winner: Pool, runners_up: Pool) -> Offspring:
        """Merge the best solution with the round's results, and then the winner with donors."""
        donors = self.donors.draw(random, self.sweeps)
        half = len(donors) // (2 * DONORS_AT_ONCE) * DONORS_AT_ONCE
        families = [self.valleys.pool[:1] + winner + runners_up + donors[:half]]
        if len(donors):
            families.append(winner + donors)
        offspring = host.recombine(random, families, self.crossovers, DONORS_AT_ONCE)
        self.crossovers = offspring.waiting
        return offspring
