"""Epochs of annealed trajectories: a survey of temperatures, independent runs, and population annealing."""

from dataclasses import dataclass, field

import numpy as np

from cpu_reference.support.rules import COPY, CROSS, LANES
from ...._terms import Array
from ....backends.contract import Batch, Kept, Plan
from ...plans.rules import (
    Random,
    best_rows,
    choose_mates,
    populations,
    schedules,
    set_tenure,
    trajectories,
    words_for,
)
from ...plans.temperatures import COLD, START_TEMPERATURES, place
from ...population.crossover import PARENTS
from ...population.pool import Pool
from ...scheduling.host import Host
from .epochs import Epoch

SURVEY_ORDER = (2, 4, 0, 6, 3, 1, 5)  # of the start temperatures, the likeliest first
FIRST_SWEEPS = 24  # of the very first round, which is there to answer early
SURVEY_SWEEPS = 128
QUENCH_SHARE = 10  # one sweep in so many takes the heat out before the tabu search
POLISH_MOVES = 16  # the least patience of that search

# These are from scans on G36, G37, G55, G59, G61 and G63. Mild selection won, and crossing everything hurt
# graphs with hubs.
SURVIVOR_SHARE = 0.75
CROSSING_SHARE = 0.08
MAX_SURVIVORS = 256  # bounds a checkpoint, and the traffic between GPUs, however many starts there are
SWEEPS_PER_SQUARED_ROUND = 4  # more rounds select more often, but each costs about 40 sweeps in overhead
MAX_ROUNDS = 240

FAMILIES = 2  # of parents, which are recombined in each round. While merging pays, there are PARENTS of them
INDEPENDENT_ROUNDS = 6


def _annealed(host: Host, random: Random, sweeps: int) -> tuple[Array, Array]:
    """Return the rules and the schedules of wide anneals from random starts, without their temperatures."""
    size = host.graph.size
    rules = trajectories(random, host.starts, POLISH_MOVES + sweeps // 16)
    set_tenure(rules, size, 3, size >> random.integers(3, 7, len(rules)))
    cooling = schedules(random, words_for(len(rules)), sweeps)
    cooling["quench"] = sweeps // QUENCH_SHARE + 1
    return rules, cooling


@dataclass
class _Recombining(Epoch):
    """An epoch that recombines the best results of each round."""

    merging_pays: bool = False  # whether the last children gained more than a standard deviation
    has_offspring: bool = False

    def _recombined(self, host: Host, random: Random, batch: Batch, rows: Array) -> Pool:
        """Deal the first of these rows into families, and return those solutions, best first.

        A child takes the place of the head of its family, unless it is worse.
        """
        families = min(PARENTS if self.merging_pays else FAMILIES, -(-len(rows) // PARENTS))
        rows = rows[: families * PARENTS]
        results = Pool(batch.scores[rows], batch.solutions(rows), self.best.symmetric)
        parents = [results[np.arange(head, len(rows), families)] for head in range(families)]
        offspring = host.recombine(random, parents, self.crossovers)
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


@dataclass
class TemperatureSurvey(_Recombining):
    """Short anneals from random starts, in which each word begins at another temperature."""

    NAME = "temperature survey"

    words: int = 0  # planned so far, apart from those of the first round
    # For each start temperature, the sum of the scores and their number.
    totals: Array = field(default_factory=lambda: np.zeros((2, len(START_TEMPERATURES))))

    def exhausted(self) -> bool:
        return self.words >= len(SURVEY_ORDER) and self.totals[1].any()

    def plan(self, host: Host, random: Random) -> Plan:
        rules, cooling = _annealed(host, random, SURVEY_SWEEPS if self.planned else FIRST_SWEEPS)
        steps = np.take(SURVEY_ORDER, self.words + np.arange(len(cooling)), mode="wrap")
        cooling["first"] = [place(START_TEMPERATURES[step]) for step in steps]
        cooling["last"] = place(COLD)
        if self.planned:
            self.words += len(cooling)
        return Plan("wide", rules, cooling, self.best.memory())

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        found = self._recombined(host, random, batch, best_rows(batch, PARENTS * PARENTS))
        if self.absorbed:
            places = [place(temperature) for temperature in START_TEMPERATURES]
            steps = np.repeat(np.searchsorted(places, plan.schedules["first"]), LANES)[: len(batch.scores)]
            sums = np.bincount(steps, batch.scores, len(places))
            counts = np.bincount(steps, minlength=len(places))
            self.totals = self.totals + np.array([sums, counts])
        return found

    def best_start(self) -> int:
        """Return the place of the start temperature with the best mean score."""
        sums, counts = self.totals
        return int(np.where(counts > 0, sums / np.maximum(counts, 1), -np.inf).argmax())


@dataclass
class IndependentAnneals(_Recombining):
    """Wide anneals, or bit-sliced ones with no selection.

    Where recombination pays, it needs their variety.
    """

    NAME = "independent annealing"

    sweeps: int = 0  # of each round
    hot: float = 0.0
    is_trial: bool = False  # then it ends as soon as it is known whether recombination pays

    def exhausted(self) -> bool:
        return self.has_offspring if self.is_trial else self.planned >= INDEPENDENT_ROUNDS

    def plan(self, host: Host, random: Random) -> Plan:
        kernel = "sliced" if host.inputs.has("sliced") else "wide"
        if kernel == "sliced":
            rules, cooling = populations(random, host.starts, self.sweeps, min(host.starts, LANES))
        else:
            rules, cooling = _annealed(host, random, self.sweeps)
        cooling["first"] = place(self.hot)
        cooling["last"] = place(COLD)
        return Plan(kernel, rules, cooling, self.best.memory())

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        return self._recombined(host, random, batch, best_rows(batch, PARENTS * PARENTS))


def annealing_rounds(sweeps: int, starts: int) -> int:
    """With more starts than survivors, each round selects harder, and fewer are needed."""
    crowding = max(1, starts / MAX_SURVIVORS)
    return int(np.clip(np.sqrt(sweeps / SWEEPS_PER_SQUARED_ROUND / crowding), 4, MAX_ROUNDS))


@dataclass
class PopulationAnnealing(_Recombining):
    """Each round holds its trajectories one step colder. Then the better ones are copied over the worse.

    A round descends from the one two before it, so even and odd rounds are two separate populations.
    That did better on G63 than selecting from both.
    """

    NAME = "population annealing"

    sweeps: int = 0  # in all rounds together
    rounds: int = 0
    hot: float = 0.0
    survivors: Pool | None = None  # those that the host has fetched, or at the outset elites to cross
    kept: Kept | None = None  # the other survivors, which stay on the device

    def exhausted(self) -> bool:
        return self.planned >= self.rounds

    def plan(self, host: Host, random: Random) -> Plan:
        rules, cooling = _annealed(host, random, self.sweeps // self.rounds)
        temperatures = np.linspace(self.hot, COLD, self.rounds + 1)
        cooling["first"] = place(temperatures[self.planned])
        cooling["last"] = place(temperatures[self.planned + 1])
        if self.survivors is None:
            return Plan("wide", rules, cooling, self.best.memory())
        crossing_share = CROSSING_SHARE if self.absorbed else 1
        rules["start"] = np.where(random.random(len(rules)) < crossing_share, CROSS, COPY)
        parents = len(self.survivors) + (len(self.kept.rows) if self.kept else 0)
        rules["parent"] = np.arange(len(rules)) % parents
        choose_mates(random, rules, parents, self.survivors.symmetric)
        return Plan("wide", rules, cooling, self.survivors.memory(), kept=self.kept)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        rows = best_rows(batch, min(int(SURVIVOR_SHARE * host.starts) + 1, MAX_SURVIVORS))
        self.survivors = self._recombined(host, random, batch, rows)
        unfetched = rows[len(self.survivors) :]
        self.kept = Kept(batch, unfetched) if len(unfetched) else None
        return self.survivors
