"""The arms for dense graphs: rounds of anneals, of bifurcations and of tabu searches take turns on one pool.

Each finds valleys that the others miss. A trajectory starts afresh, or reheats a solution of the pool. The
constants are from factorial scans on 15 dense problems, and none is sharp.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cpu_reference.dense.dynamics import Dynamics
from cpu_reference.dense.layout import DenseLayout
from cpu_reference.support.start import Memory
from ...._terms import Array
from ....backends.contract import Batch, Plan
from ....backends.dense_annealing.layout import STARTS_EACH
from ....backends.inputs import KernelInput
from ...plans import dense_schedules
from ...plans.rules import NO_SCHEDULES, Random, even_count
from ...population.pool import Pool, best_results
from ...population.reheated_pool import CAPACITY, ReheatedPool
from ...scheduling.arm import Arm, Outcome, Standing
from ...scheduling.bandit import NO_RESULT
from ...scheduling.host import Host
from ...scheduling.shares import Shares
from .epochs import work_of_round

ANNEALING, BIFURCATION, TABU = range(3)
# As the statistics show them, and as they are switched off.
METHOD_NAMES = ("dense annealing", "bifurcation", "dense tabu")

# Where couplings of a low rank hold the vertices only weakly, no temperature lies between frozen and random.
# Tabu search then takes over. Its share is MOST_TABU_SHARE at the first firmness, and 0 at the second.
FIRMNESSES = (0.2, 0.6)
MOST_TABU_SHARE = 0.85

# The first rounds are short, and start afresh unless there are warm starts. Annealing needs no spectrum.
OPENING = ((ANNEALING, 15), (ANNEALING, 50), (ANNEALING, 120), (BIFURCATION, 200))
LENGTHS = (180, 900)  # of the others
# On fewer vertices than this, a round has more trajectories, or the host would take longer than they do.
WORTH_A_ROUND = 1000

# Annealing's share of the rounds of both kernels, at first. It is less under a skewed spectrum.
SKEWS = (-0.5, -0.1)
ANNEALING_SHARES = (0.15, 0.65)
FRESH_SHARE = 0.25  # at first. Then each method's fresh starts and reheats get what their results earn
REHEATS = (0.38, 0.9)
RADIUS = 0.045  # the share of the vertices in which two elites differ at least, if there are no fields
YOUNG_ROUNDS = 40  # of a pool

# Fields lead nearly all anneals into the same few valleys. So after these rounds without a new best, every
# other one is pushed away from the elites. Such anneals found p5000.1's record, and others did not.
REPELLING_ROUNDS = 30
REPELLED_LENGTHS = (200, 500)

# The pool is emptied after so many rounds without a new best, and so many times the rounds before those.
STALE_ROUNDS = 150
STALE_FACTOR = 2
STRETCH = 1.25  # of the lengths, each time
MAX_STRETCH = 16.0


def _layout(host: Host) -> DenseLayout:
    layout: DenseLayout = host.inputs.layout("dense_annealing").in_bytes
    return layout


def _skew(host: Host) -> float:
    dynamics: Dynamics = host.inputs.layout("bifurcation")
    return dynamics.skew


def _results(host: Host, batch: Batch, symmetric: bool) -> tuple[Pool, Array]:
    """Return the best results and their rows.

    Under weak fields, a trajectory may end in the wrong one of two valleys that mirror each other.
    """
    results, rows = best_results(batch, CAPACITY)
    fields = host.inputs.layout("dense_annealing").graph.field
    gains = np.where(results.sides, -fields, fields).sum(axis=1, dtype=np.int64)
    mirrored = Pool(results.scores + gains.clip(0), results.sides ^ (gains > 0)[:, None], symmetric)
    return host.judged(mirrored), rows


def _first_shares(host: Host, skew: float, firmness: float) -> Shares:
    """A method that is switched off has none."""
    tabu_share = np.interp(firmness, FIRMNESSES, (MOST_TABU_SHARE, 0))
    annealing_share = np.interp(skew, SKEWS, ANNEALING_SHARES)
    shares = np.append((1 - tabu_share) * np.array([annealing_share, 1 - annealing_share]), tabu_share)
    are_used = np.array([host.uses(name) for name in METHOD_NAMES])
    return Shares.of(np.outer(are_used * shares, [FRESH_SHARE, 1 - FRESH_SHARE]).ravel())


@dataclass
class DenseSearch(Arm):
    """Each of its turns is one round of one method."""

    NAME = "dense search"

    pool: ReheatedPool
    shares: Shares  # of each method's fresh starts and then its reheats
    has_warm_starts: bool
    # The choices of each round that is not yet absorbed, or None if its results do not count for the shares.
    in_flight: list[Array | None] = field(default_factory=list)
    owed: Array = field(default_factory=lambda: np.zeros(len(METHOD_NAMES)))  # rounds, by method
    planned: int = 0
    age: int = 0  # of the pool, in rounds
    improved_at: int = 0  # its age at its last new best
    peak: int = NO_RESULT  # the best score that any of its pools has had
    stretch: float = 1.0

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        if not host.inputs.has("dense_annealing"):
            return []
        radius = int(RADIUS * dense_schedules.coolness(_layout(host)) ** 2 * host.inputs.size) + 1
        pool = ReheatedPool(elites, np.zeros(len(elites)), radius)
        return [DenseSearch(pool, _first_shares(host, 0.0, FIRMNESSES[1]), len(elites) > 0)]

    def can_go_on(self, inputs: KernelInput) -> bool:
        return inputs.has("dense_annealing")

    def is_favourite(self, host: Host) -> bool:
        return True

    def opens(self, host: Host) -> bool:
        return True

    def begin_turn(self, host: Host, random: Random, elites: Pool, standing: Standing) -> None:
        """It takes over what another arm has done better."""
        if len(elites) and elites.scores[0] > self.peak:
            self._admit(elites[:1])

    def _admit(self, found: Pool) -> Array:
        best = int(found.scores.max())
        if not len(self.pool) or best > self.pool.elites.scores[0]:
            self.improved_at = self.age
        self.peak = max(self.peak, best)
        self.pool, merits = self.pool.admit(found)
        return merits

    def _method_and_length(self, host: Host, random: Random) -> tuple[int, int]:
        if self.planned < len(OPENING) and host.uses(METHOD_NAMES[OPENING[self.planned][0]]):
            return OPENING[self.planned]
        owed = self.owed + self.shares.now().reshape(-1, 2).sum(axis=1)
        method = int(owed.argmax())
        self.owed = owed - (np.arange(len(owed)) == method)
        return method, int(self.stretch * dense_schedules.log_uniform(random, LENGTHS, 1)[0])

    def _reheat_some(self, random: Random, method: int, sides: Array, heats: Array) -> None:
        """Replace some of the fresh starts, and lower their heats."""
        fresh_share, reheated_share = self.shares.now()[2 * method : 2 * method + 2]
        rows = np.flatnonzero(random.random(len(heats)) * (fresh_share + reheated_share) >= fresh_share)
        self.pool, sides[rows] = self.pool.starts(random, len(rows), is_young=self.age < YOUNG_ROUNDS)
        heats[rows] = random.uniform(*REHEATS, len(rows))

    def _repels(self) -> bool:
        """Without fields, to be pushed away from the elites is to be drawn to their complements."""
        is_due = self.age - self.improved_at > REPELLING_ROUNDS and self.planned % 2 == 0
        priors = self.shares.prior.reshape(-1, 2).sum(axis=1)
        return is_due and not self.pool.elites.symmetric and bool(priors[ANNEALING] > priors[TABU])

    def plan(self, host: Host, random: Random) -> Plan:
        """The plan's elites are the starts, and then the best solution as their centre."""
        size = host.inputs.size
        count = even_count(host.starts, STARTS_EACH) * max(round((WORTH_A_ROUND / size) ** 2), 1)
        sides = random.integers(2, size=(count + 1, size), dtype=np.uint8)
        if len(self.pool):
            sides[count] = self.pool.elites.sides[0]
        memory = Memory(sides, np.zeros(size, np.int32), 0)
        heats = np.ones(count)
        repels = self._repels()
        is_opening = self.planned < len(OPENING)
        if repels:
            method = ANNEALING
            length = int(dense_schedules.log_uniform(random, REPELLED_LENGTHS, 1)[0])
            memory = self.pool.elites.memory()._replace(elites=sides)
        else:
            method, length = self._method_and_length(host, random)
            if len(self.pool) and (self.has_warm_starts or not is_opening):
                self._reheat_some(random, method, sides, heats)
        self.in_flight.append(None if repels or is_opening else 2 * method + (heats < 1))
        self.planned += 1

        if method == TABU:
            rules = dense_schedules.tabu_rules(random, size, length, count)
            return Plan("tabu", rules, NO_SCHEDULES, memory, arm=METHOD_NAMES[method])
        rules = dense_schedules.finishing_rules(random, size, length, count)
        if method == ANNEALING:
            skew = 0.0 if is_opening else _skew(host)
            schedules = dense_schedules.anneals(random, _layout(host), length, heats, repels, skew)
            return Plan("dense_annealing", rules, schedules, memory, arm=METHOD_NAMES[method])
        schedules = dense_schedules.bifurcations(random, _layout(host), length, heats)
        return Plan("bifurcation", rules, schedules, memory, arm=METHOD_NAMES[method])

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch, elites: Pool) -> Outcome:
        found, rows = _results(host, batch, elites.symmetric)
        rewards = np.zeros(len(plan.rules))
        rewards[rows] = self._admit(found)
        choices = self.in_flight.pop(0)
        if choices is not None:
            self.shares = self.shares.after(choices, rewards)
        elif self.planned - len(self.in_flight) == len(OPENING) - 1:  # the next plan follows the opening
            firmness = dense_schedules.firmness(_layout(host), self.pool.elites.sides[0])
            self.shares = _first_shares(host, _skew(host), firmness)
        self.age += 1
        if self.age - self.improved_at > STALE_ROUNDS + STALE_FACTOR * self.improved_at:
            self._begin_afresh()
        return Outcome([found], work_of_round(host, plan, batch), int(found.scores.max()))

    def _begin_afresh(self) -> None:
        """A pool that has gone stale would keep new valleys from being explored."""
        self.stretch = min(self.stretch * STRETCH, MAX_STRETCH)
        self.pool = self.pool.emptied()
        self.age = 0
        self.improved_at = 0
