"""The first epoch of a large graph: ever longer deep anneals, each from the best solution, reheated.

On every family tried, a reheat added as much as if the anneal before it had been that much longer. So answers
come early at almost no cost.
"""

import math
from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import COPY, LANES, RANDOM
from ....backends.contract import Batch, Plan
from ...plans.rules import Random, schedules, trajectories
from ...plans.temperatures import place
from ...population.pool import Pool, best_results
from ...scheduling.host import Host
from .epochs import Epoch

FIRST_SWEEPS = 12
GROWTH = 1.7
MAX_SWEEPS = 1 << 20
QUENCH_SHARE = 30  # one sweep in so many is cold

# These temperatures are from scans on random, regular, hub, lattice and Gaussian graphs of 20,000 to
# 1,000,000 vertices.
HOT = 0.38
REHEAT = 0.30
MILD_REHEAT = 0.18  # for an anneal that is too short to make up for more
COLD = 0.10

SHARED_SIZE = 1 << 15  # so many vertices keep the threads of 64 starts busy
SAFETY = 0.95  # the share of the time left that a last anneal plans to take


def deep_plan(random: Random, count: int, start: int, sweeps: int, hot: float, best: Pool) -> Plan:
    """Return the plan of so many deep anneals, which start at random or from the best solution."""
    rules = trajectories(random, count, 0)
    rules["start"] = start
    cooling = schedules(random, count, sweeps)
    cooling["first"] = place(hot)
    cooling["last"] = place(COLD)
    cooling["quench"] = 3 + sweeps // QUENCH_SHARE
    return Plan("deep", rules, cooling, best.memory())


@dataclass
class DeepAnnealing(Epoch):
    """Each round is one anneal, or a few, that the whole device works on."""

    NAME = "deep annealing"

    is_ranked: bool = False
    first_sweeps: int = FIRST_SWEEPS
    growth: float = GROWTH
    sweep_limit: float = math.inf  # it ends after so long an anneal
    ends_at: float = -math.inf  # or once only so many seconds would be left
    longest: int = 0  # the sweeps of its longest anneal so far
    planned_at: float = 0.0  # the seconds that were left at its last plan, if the clock may be used
    seconds_per_sweep: float = 0.0
    gain: int = 0  # of its latest round

    @property
    def lag(self) -> int:
        """A round starts from the one before it."""
        return 0

    def exhausted(self) -> bool:
        left_after_next = self.planned_at - (1 + self.growth / 2) * self.longest * self.seconds_per_sweep
        return self.longest >= self.sweep_limit or left_after_next < self.ends_at

    def _next_sweeps(self) -> int:
        """The last round that fits the time limit takes all that is left."""
        wanted = int(np.clip(self.growth * self.longest, self.first_sweeps, MAX_SWEEPS))
        if not self.seconds_per_sweep or self.planned_at == math.inf:
            return wanted
        affordable = SAFETY * self.planned_at / self.seconds_per_sweep
        return wanted if affordable > (1 + GROWTH) * wanted else max(int(affordable), FIRST_SWEEPS)

    def _first_temperature(self, sweeps: int) -> float:
        if not len(self.best):
            return HOT
        is_short = sweeps < self.longest / 2 or not self.longest
        return MILD_REHEAT if is_short else REHEAT

    def plan(self, host: Host, random: Random) -> Plan:
        size = host.graph.size
        count = max(host.starts * min(SHARED_SIZE, size) // (LANES * size), 1)
        self.planned_at = host.seconds_left()
        sweeps = self._next_sweeps()
        hot = self._first_temperature(sweeps)
        self.longest = max(self.longest, sweeps)
        return deep_plan(random, count, COPY if len(self.best) else RANDOM, sweeps, hot, self.best)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        winner = host.judged(best_results(batch, 1)[0])
        self.gain = int(winner.scores[0] - self.best.scores[0]) if len(self.best) else 0
        self.best, _ = self.best.admit(winner.scores, winner.sides, 1)
        seconds = self.planned_at - host.seconds_left()
        if 0 < seconds < math.inf:
            self.seconds_per_sweep = seconds / int(plan.schedules["sweeps"][0])
        return self.best

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        """It comes before the epochs that compete, so its work does not count."""
        return 0
