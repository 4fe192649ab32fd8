"""DDTS: tabu searches from perturbed or crossed elites, with tenures and operators that adapt."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import CROSS, PERTURB
from ....backends.contract import Batch, Plan
from ....backends.inputs import KernelInput
from ....backends.tabu.layout import move_cost
from ...plans.rules import (
    NO_SCHEDULES,
    Random,
    choose_mates,
    copy_each,
    published_tenure,
    set_tenure,
    trajectories,
)
from ...plans.sizing import MIN_DENSE_SIZE, suits_tabu_best
from ...population.memetic import MemeticPopulation
from ...population.pool import Pool, best_results
from ...population.recursion import PARENTS
from ...scheduling.arm import Arm, Standing
from ...scheduling.host import Host
from .epochs import Epoch, EpochArm, anneals

ELITES = 24
CANDIDATES = 2 * ELITES  # results of a round that are fetched from the device
RADIUS_SHARE = 50  # elites differ in at least one vertex in so many
STALE_ROUNDS = 8  # without a new best, after which the epoch ends
MIN_ROUNDS = 4  # of an epoch

# The published tenure suits dense problems. The others are 3 + rand(n / k), and sparse ones want k of 5 to
# 20.
TENURE_DIVISORS = (200, 50, 20, 10, 5)
# A start is a crossing, or a perturbation of this share of the vertices. The published share is a quarter.
OPERATORS = ((CROSS, 0.0), (PERTURB, 1 / 4), (PERTURB, 1 / 12), (PERTURB, 1 / 40))

FIRST_PATIENCE = 0.5  # moves for each vertex. From 0.3 to 3, all do alike on Palubeckis's problems
MIN_PATIENCE = 500
MAX_LENGTH = 64  # the patience grows to at most so many times the first
# The first rounds on 100 vertices take little longer than the host needs to absorb them. After so many rounds
# they grow, up to so many cycles.
BRIEF_ROUNDS = 10
WORTHWHILE_WORK = 2e8
STALE_FACTOR = 1.5  # DDTS leads again once the work has grown by this factor without a new best
BEATEN_SHARE = 0.02  # of the work, once it has lost to an annealer: on Gset, by dozens of edges


def _is_alone(host: Host) -> bool:
    """Say whether DDTS is the only arm, because the graph gets no annealer."""
    return not (anneals(host.inputs) or host.inputs.has("dense_annealing"))


@dataclass(kw_only=True)
class MemeticTabu(Epoch):
    """An epoch in which a population of elites is improved by tabu searches and by recombination."""

    NAME = "DDTS"

    population: MemeticPopulation
    patience: int
    round_limit: int

    @staticmethod
    def of(elites: Pool, patience: int, round_limit: int) -> "MemeticTabu":
        """There are elites at the outset only for warm starts."""
        population = MemeticPopulation.of(elites, 1 + len(TENURE_DIVISORS), len(OPERATORS))
        return MemeticTabu(elites[:0], population=population, patience=patience, round_limit=round_limit)

    def exhausted(self) -> bool:
        has_collapsed = self.absorbed > 1 and len(self.population.elites) < 2
        return has_collapsed or self.planned >= self.round_limit or self.population.stale >= STALE_ROUNDS

    def plan(self, host: Host, random: Random) -> Plan:
        size = host.graph.size
        elites = self.population.elites
        rules = trajectories(random, host.starts, self.patience)
        tenure, operator = self.population.choose(random, host.starts)
        tenures = np.array([published_tenure(size), *((3, size // k + 2) for k in TENURE_DIVISORS)])
        set_tenure(rules, size, *tenures[tenure].T)
        if len(elites):
            start, flipped_share = np.array(OPERATORS)[operator].T
            rules["start"] = start
            rules["flips"] = np.ceil(flipped_share * size)
            rules["parent"] = random.integers(len(elites), size=host.starts)
            if not self.planned:
                copy_each(rules, len(elites))
            choose_mates(random, rules, len(elites), elites.symmetric)
        return Plan("tabu", rules, NO_SCHEDULES, elites.memory())

    def _children(self, host: Host, random: Random) -> Pool:
        elites = self.population.elites
        if not anneals(host.inputs):  # on a large dense graph, contraction costs a whole round
            return elites[:0]
        picks = [np.sort(random.permutation(len(elites))[:count]) for count in (2, 3, 4, PARENTS)]
        offspring = host.recombine(random, [elites[pick] for pick in picks], self.crossovers)
        self.crossovers = offspring.waiting
        return offspring.children

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        results, rows = best_results(batch, CANDIDATES)
        radius = host.graph.size // RADIUS_SHARE + 1
        self.population.select(
            host.judged(results), rows, ELITES, radius, used_operators=bool(plan.rules["start"].all())
        )
        self.population.end_round(self._children(host, random), ELITES, radius)
        self.admit(self.population.elites[:PARENTS])
        return self.population.elites


@dataclass
class TabuEpochs(EpochArm):
    """The arm of DDTS. It opens a run that has warm starts, with a few rounds from those."""

    NAME = MemeticTabu.NAME

    has_warm_starts: bool  # which no search has begun from yet
    length: float = 1.0  # of a search, as a multiple of the first

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        """A deep anneal takes up the warm starts itself."""
        if not host.inputs.has("tabu"):
            return []
        return [TabuEpochs(len(elites) > 0 and not host.inputs.has("deep"))]

    def can_go_on(self, inputs: KernelInput) -> bool:
        return inputs.has("tabu")

    def is_favourite(self, host: Host) -> bool:
        return suits_tabu_best(host.graph) and not host.inputs.has("dense_annealing")

    def opens(self, host: Host) -> bool:
        return self.has_warm_starts

    def stale_factor(self, host: Host) -> float | None:
        """On a small dense graph, annealing leads only by luck. A larger one may have clusters."""
        return STALE_FACTOR if host.graph.size < MIN_DENSE_SIZE else None

    def beaten_share(self, host: Host) -> float | None:
        return None if _is_alone(host) else BEATEN_SHARE

    def _patience(self, host: Host) -> int:
        return int(self.length * max(host.graph.size * FIRST_PATIENCE, MIN_PATIENCE))

    def _round_work(self, host: Host) -> float:
        """A search makes about three times as many moves as its patience."""
        return 3 * self._patience(host) * host.starts * move_cost(host.graph)

    def _worthwhile_patience(self, host: Host, standing: Standing) -> int:
        """Lengthen the rounds of a small problem that has kept this arm in the lead for long."""
        worthwhile = min(standing.work / BRIEF_ROUNDS, WORTHWHILE_WORK) if standing.credit is None else 0
        return int(self._patience(host) * max(worthwhile / self._round_work(host), 1))

    def least_work(self, host: Host, standing: Standing) -> float:
        """Each epoch is at least as long as all before it together."""
        return max(MIN_ROUNDS * self._round_work(host), standing.work)

    def next_epoch(self, host: Host, random: Random, elites: Pool, standing: Standing) -> Epoch:
        if self.has_warm_starts:
            self.has_warm_starts = False
            return MemeticTabu.of(elites, self._patience(host), MIN_ROUNDS)
        if _is_alone(host):  # no other arm waits for its end
            rounds = 1 << 30
        elif standing.credit is None:
            rounds = 2 * MIN_ROUNDS + int(standing.work / self._round_work(host))
        else:
            rounds = int(standing.credit / self._round_work(host))
        return MemeticTabu.of(elites[:0], self._worthwhile_patience(host, standing), rounds)

    def learn_from(self, epoch: Epoch, growth: float) -> None:
        self.length = float(np.clip(self.length * growth**0.5, 1, MAX_LENGTH))
