"""The arms for dense graphs: rounds of anneals and of bifurcations take turns on one pool of valleys.

Each finds valleys that the other misses. A trajectory starts afresh, or reheats a valley, which may first be
crossed with another or kicked. The constants are from factorial scans on 15 dense problems.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpu_reference.support.start import Memory
from ...._terms import Array
from ....backends.contract import Batch, Plan
from ....backends.dense_annealing.layout import sweep_cost
from ....backends.inputs import KernelInput
from ....backends.tabu.layout import move_cost
from ...plans import dense_schedules
from ...plans.rules import Random, even_count
from ...population.pool import Pool, best_results
from ...scheduling.arm import Arm, Outcome, Standing
from ...scheduling.bandit import NO_RESULT
from ...scheduling.host import Host

ANNEALING = "dense annealing"
BIFURCATION = "bifurcation"

STARTS_EACH = 32  # of a round's starts, so many make one trajectory

# The first rounds are short, and start afresh unless there are warm starts. Annealing needs no spectrum.
OPENING = ((ANNEALING, 20), (ANNEALING, 60), (BIFURCATION, 120), (BIFURCATION, 300))
LENGTHS = (110, 660)
MAX_STRETCH = 16.0

VALLEYS = 32
RADIUS = 0.05  # the share of the vertices in which two valleys differ at least, if there are no fields
RANK_POWER = 1.4  # a valley is chosen in inverse proportion to this power of its rank

FRESH_SHARE = 0.25
REHEATS = (0.38, 0.9)
CROSSED_SHARE = 0.3  # of the reheats
KICKED_SHARE = 0.35
KICK = 0.12  # the share of the vertices that a kick flips

# The pool is emptied after so many rounds without a better valley, and so many times the rounds before those.
STALE_ROUNDS = 60
STALE_FACTOR = 2.0
STRETCH = 1.25


@dataclass
class DenseSearch(Arm):
    """Each of its turns is one round."""

    NAME = "dense search"

    valleys: Pool
    has_warm_starts: bool
    planned: int = 0
    age: int = 0  # of the pool, in rounds
    improved_at: int = 0  # its age at its last new best
    peak: int = NO_RESULT  # the best score that any of its pools has had
    stretch: float = 1.0  # of the lengths

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        return [DenseSearch(elites, len(elites) > 0)] if host.inputs.has("dense_annealing") else []

    def can_go_on(self, inputs: KernelInput) -> bool:
        return inputs.has("dense_annealing")

    def is_favourite(self, host: Host) -> bool:
        return True

    def opens(self, host: Host) -> bool:
        return True

    def begin_turn(self, host: Host, random: Random, elites: Pool, standing: Standing) -> None:
        """It takes over what another arm has done better."""
        if len(elites) and elites.scores[0] > self.peak:
            self._admit(host, elites[:1])

    def _admit(self, host: Host, found: Pool) -> None:
        best = int(found.scores.max())
        if not len(self.valleys) or best > self.valleys.scores[0]:
            self.improved_at = self.age
        self.peak = max(self.peak, best)
        coolness = dense_schedules.coolness(host.inputs.layout("dense_annealing").in_bytes)
        radius = int(RADIUS * coolness**2 * host.inputs.size) + 1
        self.valleys, _ = self.valleys.admit(found.scores, found.sides, VALLEYS, radius)

    def _next_round(self, host: Host, random: Random) -> tuple[str, int]:
        """Return its method and its length."""
        if self.planned < len(OPENING):
            method, length = OPENING[self.planned]
        else:
            method = (ANNEALING, BIFURCATION)[self.planned % 2]
            length = int(self.stretch * dense_schedules.log_uniform(random, LENGTHS, 1)[0])
        if not host.uses(method):
            method = BIFURCATION if method == ANNEALING else ANNEALING
        return method, length

    def _reheated_starts(self, random: Random, count: int) -> Array:
        valleys = self.valleys
        size = valleys.sides.shape[1]
        odds = np.cumsum(np.arange(1.0, len(valleys) + 1) ** -RANK_POWER)
        parents, mates = odds.searchsorted(random.random((2, count)) * odds[-1])
        mates = np.where(mates == parents, (parents + 1) % len(valleys), mates)
        differences = valleys.sides[parents] ^ valleys.sides[mates]
        if valleys.symmetric:
            differences ^= 2 * differences.sum(axis=1, keepdims=True) > size
        choices = random.random((count, 1))
        coins = random.random((count, size), np.float32)
        crossed = (choices < CROSSED_SHARE) & (coins < 0.5) & differences
        kicked = (choices > 1 - KICKED_SHARE) & (coins < KICK)
        return valleys.sides[parents] ^ crossed ^ kicked

    def _starts(self, host: Host, random: Random, count: int) -> tuple[Array, Array]:
        """Return a start for each trajectory and then their centre, which is the best valley, and their heats."""
        sides = random.integers(2, size=(count + 1, host.inputs.size), dtype=np.uint8)
        heats = np.ones(count)
        if len(self.valleys):
            sides[count] = self.valleys.sides[0]
            if self.has_warm_starts or self.planned >= len(OPENING):
                reheated = np.flatnonzero(random.random(count) >= FRESH_SHARE)
                sides[reheated] = self._reheated_starts(random, len(reheated))
                heats[reheated] = random.uniform(*REHEATS, len(reheated))
        return sides, heats

    def plan(self, host: Host, random: Random) -> Plan:
        size = host.inputs.size
        layout = host.inputs.layout("dense_annealing").in_bytes
        count = even_count(host.starts, STARTS_EACH)
        method, length = self._next_round(host, random)
        sides, heats = self._starts(host, random, count)
        self.planned += 1
        rules = dense_schedules.finishing_rules(random, size, length, count)
        memory = Memory(sides, np.zeros(0, np.int32), 0)
        if method == ANNEALING:
            schedules = dense_schedules.anneals(random, layout, length, heats)
            return Plan("dense_annealing", rules, schedules, memory, arm=method)
        schedules = dense_schedules.bifurcations(random, layout, length, heats)
        return Plan("bifurcation", rules, schedules, memory, arm=method)

    def _results(self, host: Host, batch: Batch, symmetric: bool) -> Pool:
        """Under weak fields, a trajectory may end in the wrong one of two valleys that mirror each other."""
        results, _ = best_results(batch, VALLEYS)
        field = host.inputs.layout("dense_annealing").graph.field
        gains = np.where(results.sides, -field, field).sum(axis=1, dtype=np.int64)
        return host.judged(Pool(results.scores + gains.clip(0), results.sides ^ (gains > 0)[:, None], symmetric))

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch, elites: Pool) -> Outcome:
        found = self._results(host, batch, elites.symmetric)
        self._admit(host, found)
        self.age += 1
        if self.age - self.improved_at > STALE_ROUNDS + STALE_FACTOR * self.improved_at:
            self._begin_afresh()
        work = sweep_cost(host.inputs.size) * plan.sweeps + move_cost(host.graph) * int(batch.moves.sum())
        return Outcome([found], work, int(found.scores.max()))

    def _begin_afresh(self) -> None:
        """A pool that has gone stale would keep new valleys from being explored."""
        self.stretch = min(self.stretch * STRETCH, MAX_STRETCH)
        self.valleys = self.valleys[:0]
        self.age = 0
        self.improved_at = 0
