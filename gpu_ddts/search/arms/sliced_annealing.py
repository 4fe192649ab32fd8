"""An epoch of bit-sliced population annealing: runs from random starts, then from the best valleys so far."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import COPY, CROSS, RANDOM
from ..._terms import Array
from ...backends.contract import Batch, Plan
from ..plans.rules import Random, populations
from ..plans.temperatures import place, temperature_at
from ..population.pool import Pool
from ..population.valleys import Valleys
from .arm import Epoch
from .host import Host, Offspring

# From scans on G22 to G42 and G55 to G70. Selecting more often than this follows thermal noise, and loses
# valleys. Ranking after a few cold sweeps doubled the records of G55, G60 and G61.
INTERVAL_PER_ROOT_SWEEP = 0.6
SWEEPS_PER_PROBE, MAX_PROBE = 4, 8
COLD = 0.05  # ending at 0.1 reaches half as many records

RETURNED = 3  # replicas of each population
FETCHED = 12  # populations of each round
CROSSING_SHARE, MATE_DRAWS = 0.6, 3  # the mate is the best of so many valleys
# As shares of the start temperature. On G58, G63 and G64, less changes little and more forgets all.
# A cross needs more heat than a copy, to mend the clusters that it has torn.
REHEAT, CROSSED_REHEAT = (0.6, 0.9), (0.75, 1.0)
COLDER = (0.85, 1.0)  # likewise, for a random start. The records of G35, G37 and G59 come from cold ones

# Results of other runs lend their clusters. That decides spin glasses on lattices, and gains little on Gset.
DONORS, DONORS_AT_ONCE = 32, 3
SWEEPS_PER_MERGE, MAX_MERGES, LEAST_MERGES = 75, 12, 0.3  # for each round
GAIN_MEMORY = 4  # rounds


@dataclass(frozen=True)
class Donors:
    """The latest results from random starts, and how often merging with them has improved another."""

    pool: Pool
    gain_rate: float

    def draw(self, random: Random, sweeps: int) -> Pool:
        """For as many merges as a round of so many sweeps can afford."""
        merges = min(self.gain_rate**2 * sweeps / SWEEPS_PER_MERGE + LEAST_MERGES, MAX_MERGES)
        count = DONORS_AT_ONCE * int(merges + random.random()) if len(self.pool) else 0
        return self.pool[random.integers(len(self.pool) or 1, size=count)]

    def after(self, results: Pool, gains: Array) -> "Donors":
        latest = (gains > 0).mean() if len(gains) else self.gain_rate
        rate = self.gain_rate + (latest - self.gain_rate) / GAIN_MEMORY
        return Donors((results + self.pool)[:DONORS], float(rate))


@dataclass(kw_only=True)
class SlicedAnnealing(Epoch):
    """Its `best` come from random starts, or beat all valleys, which other epochs may have found."""

    valleys: Valleys
    donors: Donors
    sweeps: int  # of each run
    hot: float
    spread: float  # random starts are this many times colder than `hot`, hotter, and neither, in turn
    fresh_runs: int  # those from random starts
    patience: int  # it ends after so many runs from valleys without a new best
    stale: int = 0
    runs: int = 0
    fresh: tuple[tuple[int, float], ...] = ()  # the score of each fetched random start, and its temperature

    def _starts_afresh(self) -> bool:
        return self.runs < self.fresh_runs or not self.fresh

    def exhausted(self) -> bool:
        return not self._starts_afresh() and self.stale >= self.patience

    def learn_of(self, elites: Pool) -> None:
        self.valleys = self.valleys.join(elites)

    def plan(self, host: Host, random: Random) -> Plan:
        rules, schedules = populations(random, host.starts, self.sweeps, RETURNED)
        count = len(schedules)
        if self._starts_afresh():
            factors = self.spread ** np.take([-1, 1, 0], self.runs + np.arange(count), mode="wrap")
            factors *= random.uniform(*COLDER, count)
        else:
            factors = self._start_from_valleys(random, rules[::RETURNED])
        self.runs += count
        interval = int(INTERVAL_PER_ROOT_SWEEP * self.sweeps**0.5)
        schedules["first"], schedules["last"] = [place(self.hot * own) for own in factors], place(COLD)
        schedules["interval"], schedules["probe"] = interval, min(interval // SWEEPS_PER_PROBE, MAX_PROBE)
        return Plan(rules, schedules, self.valleys.pool.memory(), "sliced")

    def _start_from_valleys(self, random: Random, rules: Array) -> Array:
        """From none that is worse than every random start. Return how far to reheat each."""
        count, pool = len(rules), self.valleys.pool
        crosses = random.random(count) < CROSSING_SHARE
        self.valleys, rules["parent"] = self.valleys.choose(count, min(self.fresh)[0])
        rules["start"], rules["mirror"] = np.where(crosses, CROSS, COPY), pool.symmetric
        rules["mate"] = random.integers(len(pool), size=(MATE_DRAWS, count)).min(axis=0)
        return np.where(crosses, random.uniform(*CROSSED_REHEAT, count), random.uniform(*REHEAT, count))

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        ranking = np.argsort(-batch.scores[::RETURNED], kind="stable")[:FETCHED]
        rows = np.append(ranking * RETURNED, ranking[0] * RETURNED + np.arange(1, RETURNED))
        fetched, record = Pool(batch.scores[rows], batch.solutions(rows), False), self.valleys.pool.scores[:1]
        results, runners_up = fetched[: len(ranking)], fetched[len(ranking) :]
        self.learn_of(results)
        offspring = self._merge(host, random, results[:1], runners_up)
        children = Pool(offspring.scores, offspring.sides, False)
        self.learn_of(children)
        best = self.valleys.pool[:1]
        if is_record := (best.scores > record).all():
            self.admit(best.scores, best.sides)
        if plan.rules["start"][0] == RANDOM:
            self.donors = self.donors.after(results, (offspring.scores - offspring.parent_scores)[1:])
            temperatures = map(temperature_at, plan.schedules["first"][ranking])
            self.fresh += tuple(zip(results.scores.tolist(), temperatures))
            own = results[:1] + children[1:]
            self.admit(own.scores, own.sides)
        else:
            self.stale = 0 if is_record else self.stale + len(plan.schedules)
        return self.valleys.pool

    def _merge(self, host: Host, random: Random, winner: Pool, runners_up: Pool) -> Offspring:
        """The best solution with the results, and then the winner with donors, if there are any."""
        donors = self.donors.draw(random, self.sweeps)
        half = len(donors) // (2 * DONORS_AT_ONCE) * DONORS_AT_ONCE
        families = [self.valleys.pool[:1] + winner + runners_up + donors[:half]]
        families += [winner + donors] if len(donors) else []
        offspring = host.recombine(random, families, self.crossovers, DONORS_AT_ONCE)
        self.crossovers = offspring.waiting
        return offspring
