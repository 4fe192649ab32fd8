"""An epoch of bit-sliced population annealing: runs from random starts, then from their results, reheated."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import COPY, CROSS, RANDOM
from ..._terms import Array
from ...backends.contract import Batch, Plan
from ..plans.rules import Random, choose_mates, populations
from ..plans.temperatures import place, temperature_at
from ..population.pool import Pool
from .arm import Epoch
from .host import Host

# From scans on G22 to G42 and G55 to G70. Selecting more often than this follows thermal noise, and loses
# valleys. Ranking after a few cold sweeps doubled the records of G55, G60 and G61.
INTERVAL_PER_ROOT_SWEEP = 0.6
SWEEPS_PER_PROBE, MAX_PROBE = 4, 8
COLD = 0.05  # ending at 0.1 reaches half as many records

RETURNED = 3  # replicas of each population
MEMBERS, RADIUS_SHARE = 6, 12  # solutions in one valley of G56, G58 or G64 differ in up to 6% of the vertices
CROSSING_SHARE = 0.6
# As shares of the start temperature. On G58, G63 and G64, less changes little and more forgets all.
REHEAT = (0.65, 0.95)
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
    members: Pool  # the best of several valleys
    donors: Donors
    sweeps: int  # of each run
    hot: float
    spread: float  # random starts are this many times colder than `hot`, hotter, and neither, in turn
    fresh_runs: int  # those from random starts
    patience: int  # it ends after so many rounds from members without a new best
    stale: int = 0
    runs: int = 0
    best_start: tuple[int, float] | None = None  # the best score from a random start, and its temperature

    def exhausted(self) -> bool:
        return self.runs >= self.fresh_runs and self.stale >= self.patience and self.absorbed > 0

    def plan(self, host: Host, random: Random) -> Plan:
        rules, schedules = populations(random, host.starts, self.sweeps, RETURNED)
        count, leading, members = len(schedules), rules[::RETURNED], len(self.members)
        if self.runs < self.fresh_runs or not members:
            factors = self.spread ** np.take([-1, 1, 0], self.runs + np.arange(count), mode="wrap")
            factors *= random.uniform(*COLDER, count)
        else:
            factors = random.uniform(*REHEAT, count)
            leading["start"] = np.where(random.random(count) < CROSSING_SHARE, CROSS, COPY)
            leading["parent"] = random.integers(members, size=(2, count)).min(axis=0)
            choose_mates(random, leading, members, self.members.symmetric)
        self.runs += count
        interval = int(INTERVAL_PER_ROOT_SWEEP * self.sweeps**0.5)
        schedules["first"], schedules["last"] = [place(self.hot * own) for own in factors], place(COLD)
        schedules["interval"], schedules["probe"] = interval, min(interval // SWEEPS_PER_PROBE, MAX_PROBE)
        return Plan(rules, schedules, self.members.memory(), "sliced")

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        ranking = np.argsort(-batch.scores[::RETURNED], kind="stable")[: 2 * MEMBERS]
        rows = np.append(ranking * RETURNED, ranking[0] * RETURNED + np.arange(1, RETURNED))
        fetched, record = Pool(batch.scores[rows], batch.solutions(rows), False), self.members.scores[:1]
        results, runners_up = fetched[: len(ranking)], fetched[len(ranking) :]
        self._join(results.scores, results.sides)
        gains = self._merge(host, random, results[:1], runners_up)
        if plan.rules["start"][0] == RANDOM:
            self.donors = self.donors.after(results, gains)
            if self.best_start is None or results.scores[0] > self.best_start[0]:
                self.best_start = int(results.scores[0]), temperature_at(plan.schedules["first"][ranking[0]])
        else:
            self.stale = 0 if self.members.scores[0] > record[0] else self.stale + 1
        self.admit(self.members.scores[:1], self.members.sides[:1])
        return self.members

    def _join(self, scores: Array, sides: Array) -> None:
        self.members, _ = self.members.admit(scores, sides, MEMBERS, sides.shape[1] // RADIUS_SHARE + 1)

    def _merge(self, host: Host, random: Random, winner: Pool, runners_up: Pool) -> Array:
        """Merge the best member with the results, and the winner with donors. Return the latter's gain."""
        donors = self.donors.draw(random, self.sweeps)
        half = len(donors) // (2 * DONORS_AT_ONCE) * DONORS_AT_ONCE
        families = [self.members[:1] + winner + runners_up + donors[:half]]
        families += [winner + donors] if len(donors) else []
        offspring = host.recombine(random, families, self.crossovers, DONORS_AT_ONCE)
        self.crossovers = offspring.waiting
        self._join(offspring.scores, offspring.sides)
        return (offspring.scores - offspring.parent_scores)[1:]
