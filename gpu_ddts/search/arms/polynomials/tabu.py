"""Rounds of tabu searches on a polynomial."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpu_reference.support.rules import CROSS
from ....backends.contract import Plan
from ...plans.polynomial_schedules import polynomial_schedules
from ...plans.rules import Random, choose_mates, set_tenure, trajectories
from ...population.pool import Pool
from ...scheduling.arm import Arm, Standing
from ...scheduling.host import Host
from .polynomial_arm import TENURE_DIVISORS, PolynomialArm, polynomial_of, trajectory_count

PATIENCE_PER_VARIABLE = 20


@dataclass
class PolynomialTabu(PolynomialArm):
    """Its searches start from crossed elites."""

    NAME = "tabu search on a polynomial"

    @classmethod
    def on(cls, host: Host, elites: Pool) -> Sequence[Arm]:
        return [PolynomialTabu(elites[:0])]

    def plan(self, host: Host, random: Random) -> Plan:
        size = host.problem.size
        count = trajectory_count(host)
        parents = self.known
        rules = trajectories(random, count, PATIENCE_PER_VARIABLE * size)
        set_tenure(rules, size, 1, size // random.choice(TENURE_DIVISORS, count))
        if len(parents):
            rules["start"] = CROSS
            rules["parent"] = random.integers(len(parents), size=count)
            choose_mates(random, rules, len(parents), parents.symmetric)
        no_cooling = polynomial_schedules(random, polynomial_of(host), self.level, np.zeros(count), 0, 1)
        return Plan("polynomial", rules, no_cooling, parents.memory(), self.level)

    def least_work(self, host: Host, standing: Standing) -> float:
        moves = trajectory_count(host) * PATIENCE_PER_VARIABLE * host.problem.size
        return moves * polynomial_of(host).at_level(0).move_cost
