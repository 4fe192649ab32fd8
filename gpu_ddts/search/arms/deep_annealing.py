"""The first epoch of a large graph: ever longer deep anneals, each from the best solution, reheated.

On every family tried, a reheat added as much as if the anneal before it had been that much longer. So answers
come early at almost no cost.
"""

import math
from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import COPY, LANES, RANDOM
from ...backends.contract import Batch, Plan
from ..plans.rules import Random, best_rows, schedules, trajectories
from ..plans.sizing import is_planar
from ..plans.temperatures import place
from ..population.pool import Pool
from .arm import Epoch
from .host import Host

FIRST_SWEEPS, GROWTH, MAX_SWEEPS = 12, 1.7, 1 << 20
# From scans on random, regular, hub, lattice and Gaussian graphs of 20,000 to 1,000,000 vertices.
HOT, REHEAT, MILD_REHEAT, COLD = 0.38, 0.30, 0.18, 0.10
QUENCH_SHARE = 30
SHARED_SIZE = 1 << 15  # vertices that keep the threads of 64 starts busy
SAFETY = 0.95  # of the time left

# Where wide rounds follow, they take over after this share of the time, or after so long an anneal.
DEEP_SHARE = 0.2
HANDOVER_SWEEPS, PLANAR_HANDOVER_SWEEPS = 30_000, 150


@dataclass
class DeepAnnealing(Epoch):
    is_ranked: bool = False
    sweep_limit: float = math.inf
    longest: int = 0  # in sweeps
    planned_at: float = 0.0  # the seconds that were left then, if the clock may be used
    ends_at: float = -math.inf  # likewise
    seconds_per_sweep: float = 0.0

    lag = 0  # a round has the whole device, and starts from the one before it

    @staticmethod
    def before_wide_rounds(host: Host, best: Pool) -> "DeepAnnealing":
        limit = PLANAR_HANDOVER_SWEEPS if is_planar(host.graph) else HANDOVER_SWEEPS
        left = host.seconds_left()
        ends_at = (1 - DEEP_SHARE) * left if left < math.inf else -math.inf
        return DeepAnnealing(best, sweep_limit=limit, ends_at=ends_at)

    def exhausted(self) -> bool:
        next_end = self.planned_at - (1 + GROWTH / 2) * self.longest * self.seconds_per_sweep
        return self.longest >= self.sweep_limit or next_end < self.ends_at

    def _sweeps(self, host: Host) -> int:
        """The last round that fits the time limit takes all that is left."""
        wanted = int(np.clip(GROWTH * self.longest, FIRST_SWEEPS, MAX_SWEEPS))
        self.planned_at = host.seconds_left()
        if not self.seconds_per_sweep or self.planned_at == math.inf:
            return wanted
        affordable = SAFETY * self.planned_at / self.seconds_per_sweep
        return wanted if affordable > (1 + GROWTH) * wanted else max(int(affordable), FIRST_SWEEPS)

    def plan(self, host: Host, random: Random) -> Plan:
        count = max(host.starts * min(SHARED_SIZE, host.graph.size) // (LANES * host.graph.size), 1)
        sweeps, rules = self._sweeps(host), trajectories(random, count, 0)
        own = schedules(random, LANES * count, sweeps)
        rules["start"] = COPY if len(self.best) else RANDOM
        is_short = sweeps < self.longest / 2 or not self.planned
        heat = HOT if not len(self.best) else MILD_REHEAT if is_short else REHEAT
        own["first"], own["last"], own["quench"] = place(heat), place(COLD), 3 + sweeps // QUENCH_SHARE
        self.longest = max(self.longest, sweeps)
        return Plan(rules, own, self.best.memory(), "deep")

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        rows, sweeps = best_rows(batch, 1), int(plan.schedules["sweeps"][0])
        self.best, _ = self.best.admit(batch.scores[rows], batch.solutions(rows), 1)
        if 0 < (spent := self.planned_at - host.seconds_left()) < math.inf:
            self.seconds_per_sweep = spent / sweeps
        return self.best

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        """It comes before the epochs that compete."""
        return 0
