"""The default strategy on a polynomial. The bandit gives each round to one of its arms."""

from dataclasses import dataclass, field

from ..._terms import Array
from ...backends.contract import Batch, Plan
from ..arms.arm import Strategy
from ..arms.host import Host
from ..arms.polynomial import LoneAnnealing, PolynomialArm, PolynomialTabu, ReplicaAnnealing, polynomial_of
from ..plans.rules import Random
from ..population.pool import Pool
from .bandit import Bandit
from .restarts import ELITES, RADIUS_SHARE

FAVOURITE, TRAILING_SHARE = 0, 0.1
STALE_FACTOR = 1.3  # a lucky arm leads only until the work has grown by this with no new best
LONE_SIZE = 600  # from here on, the lone replica leads until results say otherwise
SWEEPS_PER_VARIABLE = 0.3  # that 64 replicas need to catch up with it


def _arms(host: Host, nothing: Pool) -> list[PolynomialArm]:
    """The favourite first."""
    size, lone, tabu = host.inputs.size, LoneAnnealing(nothing), PolynomialTabu(nothing)
    if not polynomial_of(host).at_level(0).suits_replicas:
        return [lone, tabu]
    if size < LONE_SIZE:
        return [ReplicaAnnealing(nothing), lone, tabu]
    return [lone, ReplicaAnnealing(nothing, sweeps=SWEEPS_PER_VARIABLE * size), tabu]


@dataclass
class PolynomialPortfolio(Strategy):
    arms: list[PolynomialArm] = field(default_factory=list)
    bandit: Bandit = field(default_factory=lambda: Bandit.of(0, TRAILING_SHARE))
    turns: list[int] = field(default_factory=list)  # the arm of each round in flight
    improved_at: float = 0.0  # the work of all arms at the last new best

    @property
    def lag(self) -> int:
        """A large problem's anneals each go on from the last."""
        return int(self.elites.sides.shape[1] < LONE_SIZE)

    def adopt(self, scores: Array, sides: Array) -> None:
        self.elites, _ = self.elites.admit(scores, sides, ELITES, sides.shape[1] // RADIUS_SHARE + 1)

    def plan(self, host: Host, random: Random) -> Plan:
        if not self.arms:
            if (start := host.problem.start) is not None:
                self.adopt(host.problem.scores(start[None]), start[None])
            self.arms = _arms(host, self.elites[:0])
            self.bandit = Bandit.of(len(self.arms), TRAILING_SHARE, FAVOURITE)
        self.turns.append(self.bandit.choose([arm.round_work(host) for arm in self.arms]))
        arm = self.arms[self.turns[-1]]
        arm.learn_of(self.elites)
        return arm.plan(host, random)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        arm = self.arms[turn := self.turns.pop(0)]
        found = arm.absorb(host, random, plan, batch)
        self.bandit = self.bandit.after(turn, arm.work(host, plan, batch), int(found.scores[0]))
        if not len(self.elites) or found.scores[0] > self.elites.scores[0]:
            self.improved_at = sum(self.bandit.work)
        elif sum(self.bandit.work) > STALE_FACTOR * self.improved_at:
            self.bandit = self.bandit.after(FAVOURITE, score=int(self.elites.scores[0]))
        self.adopt(found.scores, found.sides)
        return self.elites
