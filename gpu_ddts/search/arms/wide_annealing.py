"""Epochs of annealed trajectories: a survey of temperatures, independent runs, and population annealing."""

from dataclasses import dataclass, field

import numpy as np

from cpu_reference.support.rules import COPY, CROSS, LANES
from ..._terms import Array
from ...backends.contract import Batch, Kept, Plan
from ..plans.rules import Random, best_rows, choose_mates, populations, schedules, set_tenure, trajectories
from ..plans.temperatures import COLD, START_TEMPERATURES, place
from ..population.crossover import PARENTS
from ..population.pool import Pool
from .arm import Epoch
from .host import Host

SURVEY_ORDER = (2, 4, 0, 6, 3, 1, 5)
FIRST_SWEEPS = 24  # of the very first round, which is there to answer early
SURVEY_SWEEPS = 128
QUENCH_SHARE = 10  # one sweep in so many takes the heat out before the tabu search

# From scans on G36, G37, G55, G59, G61 and G63. Mild selection won; crossing everything hurt hub graphs.
SURVIVOR_SHARE = 0.75
CROSSING_SHARE = 0.08
MAX_SURVIVORS = 256  # bounds a checkpoint, and the traffic between GPUs, however many starts there are
SWEEPS_PER_SQUARED_ROUND = 4  # more rounds select more often, but each costs about 40 sweeps in overhead
MAX_ROUNDS = 240

FAMILIES = 2  # recombined each round, or PARENTS of them while that gains more than a standard deviation
POLISH_MOVES = 16
INDEPENDENT_ROUNDS = 6


def _annealed(host: Host, random: Random, sweeps: int) -> tuple[Array, Array]:
    size = host.graph.size
    rules = trajectories(random, host.starts, POLISH_MOVES + sweeps // 16)
    set_tenure(rules, size, 3, size >> random.integers(3, 7, len(rules)))
    words = schedules(random, len(rules), sweeps)
    words["quench"] = sweeps // QUENCH_SHARE + 1
    return rules, words


@dataclass
class _Annealing(Epoch):
    families: int = FAMILIES
    has_offspring: bool = False

    def _recombined(self, host: Host, random: Random, batch: Batch, rows: Array) -> Pool:
        """The families among `rows`, best first. A child that is no worse replaces the head of each."""
        families = min(self.families, -(-len(rows) // PARENTS))
        rows = rows[: families * PARENTS]
        scores, sides = batch.scores[rows], batch.solutions(rows)
        parents = [Pool(scores, sides, False)[np.arange(own, len(rows), families)] for own in range(families)]
        offspring = host.recombine(random, parents, self.crossovers)
        self.crossovers, paying = offspring.waiting, False
        if len(offspring.scores):
            paying = offspring.scores[:PARENTS].max() - offspring.parent_scores[0] > batch.scores.std()
            self.families, self.has_offspring = PARENTS if paying else FAMILIES, True
        heads = np.flatnonzero(offspring.scores[:families] >= scores[: min(len(offspring.scores), families)])
        scores[heads], sides[heads] = offspring.scores[heads], offspring.sides[heads]
        candidates = Pool(scores, sides, False)[:families] + Pool(offspring.scores, offspring.sides, False)
        self.admit(candidates.scores, candidates.sides)
        if paying:
            offspring = host.recombine(random, [self.best])
            self.crossovers += offspring.waiting
            self.admit(offspring.scores, offspring.sides)
        order = np.argsort(-scores, kind="stable")
        return Pool(scores[order], sides[order], self.best.symmetric)


@dataclass
class TemperatureSurvey(_Annealing):
    """Short anneals from random starts, each word from another temperature."""

    words: int = 0
    totals: Array = field(default_factory=lambda: np.zeros((2, len(START_TEMPERATURES))))

    def exhausted(self) -> bool:
        return self.words >= len(SURVEY_ORDER) and self.totals[1].any()

    def plan(self, host: Host, random: Random) -> Plan:
        rules, words = _annealed(host, random, SURVEY_SWEEPS if self.planned else FIRST_SWEEPS)
        turns = np.take(SURVEY_ORDER, self.words + np.arange(len(words)), mode="wrap")
        words["first"], words["last"] = [place(START_TEMPERATURES[turn]) for turn in turns], place(COLD)
        self.words += len(words) if self.planned else 0
        return Plan(rules, words, self.best.memory())

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        found = self._recombined(host, random, batch, best_rows(batch, PARENTS * PARENTS))
        if self.absorbed:
            places = [place(temperature) for temperature in START_TEMPERATURES]
            turn = np.repeat(np.searchsorted(places, plan.schedules["first"]), LANES)[: len(batch.scores)]
            sums = [np.bincount(turn, weights, len(places)) for weights in (batch.scores, None)]
            self.totals = self.totals + sums
        return found

    def best_start(self) -> int:
        sums, counts = self.totals
        return int(np.where(counts > 0, sums / np.maximum(counts, 1), -np.inf).argmax())


@dataclass
class IndependentAnneals(_Annealing):
    """Wide, or bit-sliced with no selection. Where recombination pays, it needs their variety most."""

    sweeps: int = 0  # of each round
    hot: float = 0.0
    is_trial: bool = False  # then it ends as soon as it is known whether recombination pays

    def exhausted(self) -> bool:
        return self.has_offspring if self.is_trial else self.planned >= INDEPENDENT_ROUNDS

    def plan(self, host: Host, random: Random) -> Plan:
        if host.inputs.sliced:
            rules, words = populations(random, host.starts, self.sweeps, min(host.starts, LANES))
        else:
            rules, words = _annealed(host, random, self.sweeps)
        words["first"], words["last"] = place(self.hot), place(COLD)
        return Plan(rules, words, self.best.memory(), "sliced" if host.inputs.sliced else "wide")

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        return self._recombined(host, random, batch, best_rows(batch, PARENTS * PARENTS))


def annealing_rounds(sweeps: int, starts: int) -> int:
    """With more starts than survivors, each round selects harder, and fewer are needed."""
    crowding = max(1, starts / MAX_SURVIVORS)
    return int(np.clip(np.sqrt(sweeps / SWEEPS_PER_SQUARED_ROUND / crowding), 4, MAX_ROUNDS))


@dataclass
class PopulationAnnealing(_Annealing):
    """Each round holds its trajectories one step colder. Then the better ones are copied over the worse.

    A round descends from the one two before it, so even and odd rounds are two separate populations.
    That did better on G63 than selecting from both.
    """

    sweeps: int = 0  # in all rounds together
    rounds: int = 0
    hot: float = 0.0
    survivors: Pool | None = None  # those that the host has fetched, or at the outset elites to cross
    kept: Kept | None = None  # the others

    def exhausted(self) -> bool:
        return self.planned >= self.rounds

    def plan(self, host: Host, random: Random) -> Plan:
        rules, words = _annealed(host, random, self.sweeps // self.rounds)
        steps = np.linspace(self.hot, COLD, self.rounds + 1)
        words["first"], words["last"] = place(steps[self.planned]), place(steps[self.planned + 1])
        if self.survivors is None:
            return Plan(rules, words, self.best.memory())
        crossing = CROSSING_SHARE if self.absorbed else 1
        rules["start"] = np.where(random.random(len(rules)) < crossing, CROSS, COPY)
        parents = len(self.survivors) + (len(self.kept.rows) if self.kept else 0)
        rules["parent"] = np.arange(len(rules)) % parents
        choose_mates(random, rules, parents, self.survivors.symmetric)
        return Plan(rules, words, self.survivors.memory(), kept=self.kept)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        rows = best_rows(batch, min(int(SURVIVOR_SHARE * host.starts) + 1, MAX_SURVIVORS))
        self.survivors = self._recombined(host, random, batch, rows)
        self.kept = Kept(batch, rows[len(self.survivors) :]) if len(rows) > len(self.survivors) else None
        return self.survivors
