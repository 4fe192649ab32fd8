"""The default strategy where there are constrained models. The bandit gives each round to one of its arms."""

from dataclasses import dataclass, field, replace

import numpy as np

from cpu_reference.support.graph import score
from ..._terms import Array
from ...backends.contract import Batch, Plan
from ..arms.arm import Arm, Strategy
from ..arms.constrained_annealing import ConstrainedAnnealing
from ..arms.constrained_tabu import ConstrainedTabu
from ..arms.host import Host
from ..plans.rules import Random
from ..population.pool import Pool
from .bandit import Bandit
from .restarts import ELITES, Restarts

TRAILING_SHARE = 0.12  # of a leading arm's work, for one whose best is worse
QUICK_WORK = 1e7  # for each start: a tenth of a second for a round
JUDGED = 4  # of each round's results


def _arms(host: Host, elites: Pool) -> list[Arm]:
    models = range(len(host.inputs.row_models))
    arms: list[Arm] = [ConstrainedTabu.on(host, number) for number in models]
    if host.problem.has_rows:
        arms.append(ConstrainedAnnealing.on(host, 0, elites))
    if host.problem.pinned:
        ordinary = Restarts(Pool.empty(host.graph.size, symmetric=not host.graph.field.any()))
        ordinary.adopt(np.array([score(host.graph, side) for side in elites.sides], np.int64), elites.sides)
        arms.append(ordinary)
    return arms


def _bandit(host: Host, arms: list[Arm]) -> Bandit:
    """Tabu search goes first and wins ties, unless its rounds take long. Then annealing does."""
    is_quick = arms[0].least_work(host) <= QUICK_WORK * host.starts
    behind = ConstrainedAnnealing if is_quick or not host.problem.has_rows else ConstrainedTabu
    outsiders = tuple(at for at, arm in enumerate(arms) if isinstance(arm, behind))
    return replace(Bandit.of(len(arms), TRAILING_SHARE), outsiders=outsiders)


@dataclass
class Portfolio(Strategy):
    """Its elites are on the common scale."""

    arms: list[Arm] = field(default_factory=list)
    bandit: Bandit = field(default_factory=lambda: Bandit.of(0, TRAILING_SHARE))
    turns: list[int] = field(default_factory=list)  # the arm of each round in flight

    def adopt(self, scores: Array, sides: Array) -> None:
        self.elites, _ = self.elites.admit(scores, sides, ELITES)

    def plan(self, host: Host, random: Random) -> Plan:
        if not self.arms:
            self.arms = _arms(host, self.elites)
            self.bandit = _bandit(host, self.arms)
        self.turns.append(self.bandit.choose([arm.least_work(host) for arm in self.arms]))
        arm = self.arms[self.turns[-1]]
        arm.learn_of(self.elites)
        return arm.plan(host, random)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        turn = self.turns.pop(0)
        found = self.arms[turn].absorb(host, random, plan, batch)[:JUDGED]
        scores, sides = host.problem.judged(found.scores, found.sides, plan.model)
        self.bandit = self.bandit.after(turn, self.arms[turn].work(host, plan, batch), int(scores.max()))
        self.adopt(scores, sides)
        return self.elites
