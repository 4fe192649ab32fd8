"""An epoch for a large graph with uneven weights: many short deep anneals from the best solution, merged.

Heavy edges freeze into clusters, which single flips no longer move and a contracted graph does. Byte lanes on
the whole graph do that better still, but at this size their first round comes late.
"""

from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import COPY, LANES
from ....backends.contract import Batch, HostBatch, Plan, Recursion
from ...plans.rules import Random
from ...population.pool import Pool
from ...scheduling.host import Host
from .deep_annealing import REHEAT, deep_plan
from .epochs import Epoch

# These are from scans on Gaussian graphs and lattices of 100,000 and a million vertices. More parents gain
# more than longer anneals do, so their number grows first, as far as so many bytes hold them.
FIRST_PARENTS = 12
MAX_PARENTS = 32
PARENT_BYTES = 12_000_000
PARENT_GROWTH = 1.4
FIRST_SWEEPS = 30  # for each word of starts. A device that wants more starts waits less for the host that way
SWEEP_GROWTH = 1.1
MAX_SWEEPS = 1 << 16
CONTRACTED_SWEEPS = 10
CONTRACTED_SHARE = 0.5


@dataclass(kw_only=True)
class MergedDeepAnneals(Epoch):
    """Its first round is a trial. It ends after that if merging does not pay, or if byte lanes follow."""

    NAME = "merged deep anneals"

    is_ranked: bool = False
    least_gain: float  # that the first round must bring, for merging to pay
    hands_over: bool
    pays: bool = False

    @property
    def lag(self) -> int:
        """A round starts from the child of the one before it."""
        return 0

    def exhausted(self) -> bool:
        return self.planned > 0 and (self.hands_over or not self.pays)

    def plan(self, host: Host, random: Random) -> Plan:
        rounds = min(self.planned, 100)  # by which both have stopped growing
        most = np.clip(PARENT_BYTES // host.graph.size, FIRST_PARENTS, MAX_PARENTS)
        count = int(min(FIRST_PARENTS * PARENT_GROWTH**rounds, most))
        sweeps = int(min(FIRST_SWEEPS * max(host.starts // LANES, 1) * SWEEP_GROWTH**rounds, MAX_SWEEPS))
        return deep_plan(random, count, COPY, sweeps, REHEAT, self.best)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        rows = np.arange(len(batch.scores))
        results = batch.sides if isinstance(batch, HostBatch) else batch.solutions(rows)  # which is a copy
        parents = [self.best.sides[0], *results]
        recursion = Recursion(int(random.integers(1 << 62)), CONTRACTED_SWEEPS, CONTRACTED_SHARE)
        score, side = host.merge(parents, recursion)
        if not self.absorbed:
            self.pays = bool(score - self.best.scores[0] >= self.least_gain)
        self.best = Pool(np.array([score]), side[None], self.best.symmetric)
        return self.best

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        """It comes before the epochs that compete, so its work does not count."""
        return 0
