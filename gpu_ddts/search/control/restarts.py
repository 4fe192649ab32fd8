"""The controller of the default strategy. It picks each epoch's kind and length from counters and results."""

from dataclasses import dataclass, field

import numpy as np

from cpu_reference.support.graph import Graph
from cpu_reference.support.jit import Array

from ...backends.contract import Batch, KernelInput, Plan
from ..arms.arm import Epoch
from ..arms.deep_annealing import DeepAnnealing
from ..arms.host import CrossoverTask, Host
from ..arms.memetic_tabu import MemeticTabu
from ..arms.wide_annealing import (
    START_TEMPERATURES,
    IndependentAnneals,
    PopulationAnnealing,
    TemperatureSurvey,
    cooling_rounds,
)
from ..plans.rules import Random
from ..plans.sizing import costs
from ..plans.temperatures import COLD
from ..population.crossover import PARENTS
from ..population.pool import Pool

ANNEALING, TABU = 0, 1
ELITES = 16
RADIUS_SHARE = 25  # elites differ in at least one vertex in so many

TABU_LEADS_FROM_DEGREE = 64  # until results say otherwise

CHALLENGER_SHARE = 0.08  # of the leader's work, for the kind of epoch that has done worse so far
MIN_BREEDING_ROUNDS = 4
FIRST_PATIENCE, MIN_PATIENCE = 0.5, 500  # per vertex, and in all; 0.3 to 3 do alike on Palubeckis's problems
FIRST_SWEEPS, MAX_SWEEPS = 3000, 1 << 22

# How an epoch's length changes after one that beat, matched or missed the peak of its kind. It settles
# where most epochs match, and from there on more epochs are worth more than longer ones.
GROWTH = {1: 2.0, 0: 0.7, -1: 1.25}

# The survey's short runs favour too hot a start, so epochs begin this many steps colder, at random.
COLDER_STEPS = (0, 0, 1, 1, 1, 2)

# Some epochs reheat crossed elites part of the way. On G58 and G64 they gained most; on small graphs nothing.
SEEDED_SHARE, SEEDED_AFTER, SEEDED_HEAT, SEEDED_LENGTH = 0.3, 4, 0.55, 0.5
SCATTER_SHARE = 0.85  # of the epochs, while merging pays


@dataclass
class Restarts:
    elites: Pool  # the best of all epochs
    epochs: list[Epoch] = field(default_factory=list)  # the current one last; any before it await a result
    coolings: int = 0  # annealing epochs from random starts so far
    hot: int | None = None  # the start temperature that the survey chose
    merging_pays: bool = False  # whether recombining independent anneals gains much
    length: float = 1.0  # of an annealing epoch, as a multiple of the first
    patience: float = 1.0  # of a tabu epoch, likewise
    work: list[float] = field(default_factory=lambda: [0.0, 0.0])  # by kind of epoch
    peaks: list[int | None] = field(default_factory=lambda: [None, None])
    crossovers: tuple[CrossoverTask, ...] = ()  # of epochs that have ended

    @property
    def lag(self) -> int:
        return self.epochs[-1].lag if self.epochs else 0

    def suits(self, inputs: KernelInput) -> bool:
        """Whether these inputs have all that its epochs need."""
        if self.epochs and isinstance(epoch := self.epochs[-1], DeepAnnealing):
            return inputs.deep is not None and (inputs.layout is None) == (epoch.sweep_limit == np.inf)
        return not self.epochs or inputs.deep is None or inputs.layout is not None

    def adopt(self, scores: Array, sides: Array) -> None:
        self.elites, _ = self.elites.admit(scores, sides, ELITES, sides.shape[1] // RADIUS_SHARE + 1)

    def plan(self, host: Host, random: Random) -> Plan:
        if not self.epochs or self.epochs[-1].exhausted():
            if self.epochs:
                self._learn_from(self.epochs[-1])
            following = self._next_epoch(host, random)
            self.epochs = [*(epoch for epoch in self.epochs if epoch.absorbed < epoch.planned), following]
        epoch = self.epochs[-1]
        plan = epoch.plan(host, random)
        epoch.planned += 1
        return plan

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> None:
        epoch, (sweep_cost, move_cost) = self.epochs[0], costs(host.graph)
        found = epoch.absorb(host, random, plan, batch)
        epoch.absorbed += 1
        work = sweep_cost * int(plan.schedules["sweeps"].sum()) + move_cost * int(batch.moves.sum())
        self.work[isinstance(epoch, MemeticTabu)] += work * (plan.kind == "wide")
        for pool in (epoch.best, found):
            self.adopt(pool.scores[:1], pool.sides[:1])
        families = []
        if len(self.epochs) > 1 and epoch.absorbed == epoch.planned:
            self.epochs.pop(0)
            if host.inputs.layout is not None:
                mixed = [self.elites[:count] + epoch.best[:count] for count in (4, 1)]
                families = [self.elites[:PARENTS], *mixed]
        if families or self.crossovers:
            scores, sides, _, waiting = host.recombine(random, families, self.crossovers)
            self.crossovers = waiting + (epoch.crossovers if families else ())
            self.adopt(scores, sides)

    def _learn_from(self, epoch: Epoch) -> None:
        """Lengthen epochs while that finds better solutions, and shorten them while they find the same."""
        if isinstance(epoch, TemperatureSurvey):
            self.hot = epoch.best_start()
        if isinstance(epoch, TemperatureSurvey | IndependentAnneals):
            self.merging_pays = epoch.families == PARENTS
        if (
            not len(epoch.best)
            or isinstance(epoch, DeepAnnealing)
            or (isinstance(epoch, PopulationAnnealing) and epoch.seeded)
        ):
            return
        kind, score = int(isinstance(epoch, MemeticTabu)), int(epoch.best.scores[0])
        peak = self.peaks[kind]
        self.peaks[kind] = score if peak is None else max(peak, score)
        if peak is not None:
            factor = GROWTH[(score > peak) - (score < peak)]
            if kind == TABU:
                self.patience = float(np.clip(self.patience * factor**0.5, 1, 64))
            elif not isinstance(epoch, TemperatureSurvey):
                self.length = float(np.clip(self.length * factor, 1, MAX_SWEEPS / FIRST_SWEEPS))

    def _leader(self, graph: Graph) -> int:
        annealed, searched = self.peaks
        if annealed is not None and searched is not None and annealed != searched:
            return ANNEALING if annealed > searched else TABU
        return TABU if len(graph.neighbours) > TABU_LEADS_FROM_DEGREE * graph.size else ANNEALING

    def _next_epoch(self, host: Host, random: Random) -> Epoch:
        graph, fresh = host.graph, Pool.empty(host.graph.size, self.elites.symmetric)
        if host.inputs.deep is not None and not self.epochs:
            best = self.elites[:1]
            return DeepAnnealing.before_wide_rounds(host, best) if host.inputs.layout else DeepAnnealing(best)
        patience = int(self.patience * max(graph.size * FIRST_PATIENCE, MIN_PATIENCE))
        if not self.epochs and len(self.elites):
            return MemeticTabu(fresh, patience=patience, round_limit=MIN_BREEDING_ROUNDS, elites=self.elites)
        if host.inputs.layout is None:
            return MemeticTabu(fresh, patience=patience, round_limit=1 << 30)

        leader = self._leader(graph)
        credit = CHALLENGER_SHARE * self.work[leader] - self.work[1 - leader]
        round_cost = 3 * patience * host.starts * costs(graph)[1]
        if leader == TABU and credit <= 0:
            rounds = MIN_BREEDING_ROUNDS * 2 + int(self.work[TABU] / round_cost)
            return MemeticTabu(fresh, patience=patience, round_limit=rounds)
        if leader == ANNEALING and credit > max(MIN_BREEDING_ROUNDS * round_cost, self.work[TABU]):
            return MemeticTabu(fresh, patience=patience, round_limit=int(credit / round_cost))
        return (
            TemperatureSurvey(fresh)
            if self.hot is None
            else self._annealing(fresh, self.hot, host.starts, random)
        )

    def _annealing(self, fresh: Pool, hot: int, starts: int, random: Random) -> Epoch:
        sweeps, survivors = int(self.length * FIRST_SWEEPS), None
        start = START_TEMPERATURES[min(hot + random.choice(COLDER_STEPS), len(START_TEMPERATURES) - 1)]
        if self.merging_pays and random.random() < SCATTER_SHARE:
            return IndependentAnneals(fresh, families=PARENTS, sweeps=sweeps, hot=start)
        seeded = self.coolings >= SEEDED_AFTER and random.random() < SEEDED_SHARE
        if seeded:
            sweeps, survivors = int(sweeps * SEEDED_LENGTH), self.elites
            start = COLD + (start - COLD) * SEEDED_HEAT
        self.coolings += not seeded
        rounds = cooling_rounds(sweeps, starts)
        return PopulationAnnealing(
            fresh, sweeps=sweeps, rounds=rounds, hot=start, seeded=seeded, survivors=survivors
        )
