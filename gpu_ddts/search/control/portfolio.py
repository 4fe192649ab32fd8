"""The default strategy where there are constrained models. The bandit gives each round to one of its arms."""

from dataclasses import dataclass, field, replace

import numpy as np

from cpu_reference.support.graph import score
from cpu_reference.support.rules import INFEASIBLE
from ..._terms import Array
from ...backends.contract import Batch, Plan
from ..arms.arm import Arm, Strategy
from ..arms.constrained_annealing import LARGE, ConstrainedAnnealing
from ..arms.constrained_tabu import ConstrainedTabu
from ..arms.host import Host
from ..arms.wedelin import WedelinStarts
from ..plans.rules import Random
from ..plans.styles import has_dense_conflicts
from ..plans.wedelin_starts import suits_wedelin
from ..population.pool import Pool
from .bandit import Bandit
from .restarts import ELITES, Restarts

TRAILING_SHARE = 0.12  # of a leading arm's work, for one whose best is worse
QUICK_WORK = 1e7  # for each start: a tenth of a second for a round
TRIAL_WORK = 8e6  # likewise. Short anneals lose to tabu search even where long ones win
WEDELIN_TRIAL_WORK = 4e7  # likewise. Tabu search often takes the lead just by polishing its solutions
OPENING_WORK = 2e7  # likewise
SPARSE_DEGREE = 32  # independent sets and colourings gained up to here, and portfolios of twice this lost
JUDGED = 4  # of each round's results


def _can_use_annealing(host: Host) -> bool:
    """Where all couplings attract, as in a least cut, an anneal freezes into large domains and still leads
    for long, so it would keep tabu search from doing better."""
    model = host.inputs.row_models[0]
    if not host.problem.has_rows or has_dense_conflicts(model):
        return False
    attracts = len(model.couplings) > 0 and model.couplings.max() < 0 and model.span.max() == 1
    return not attracts or len(model.units) >= LARGE


def _arms(host: Host, elites: Pool) -> list[Arm]:
    arms: list[Arm] = [ConstrainedTabu.on(host, number) for number in range(len(host.inputs.row_models))]
    if _can_use_annealing(host):
        arms.append(ConstrainedAnnealing.on(host, 0))
    if suits_wedelin(host.inputs.row_models[0]):
        arms.append(WedelinStarts.on(host))
    if host.problem.pinned:
        ordinary = Restarts(Pool.empty(host.graph.size, symmetric=not host.graph.field.any()))
        ordinary.adopt(np.array([score(host.graph, side) for side in elites.sides], np.int64), elites.sides)
        arms.append(ordinary)
    return arms


def _bandit(host: Host, arms: list[Arm]) -> Bandit:
    """Tabu search goes first and wins ties, unless its rounds take long. Then annealing does."""
    kinds = list(map(type, arms))
    is_slow = arms[0].round_work(host) > QUICK_WORK * host.starts and ConstrainedAnnealing in kinds
    trials: dict[type, float] = (
        {ConstrainedTabu: 1} if is_slow else {ConstrainedAnnealing: TRIAL_WORK * host.starts}
    )
    can_be_polished = host.inputs.row_models[0].has_objective
    trials[WedelinStarts] = (WEDELIN_TRIAL_WORK if can_be_polished else TRIAL_WORK) * host.starts
    outsiders = tuple(at for at, kind in enumerate(kinds) if kind in trials)
    bandit = Bandit.of(len(arms), TRAILING_SHARE)
    return replace(bandit, outsiders=outsiders, trial_work=tuple(trials[kinds[at]] for at in outsiders))


@dataclass
class Portfolio(Strategy):
    """Its elites are on the common scale."""

    arms: list[Arm] = field(default_factory=list)
    bandit: Bandit = field(default_factory=lambda: Bandit.of(0, TRAILING_SHARE))
    turns: list[int] = field(default_factory=list)  # the arm of each round in flight

    def adopt(self, scores: Array, sides: Array) -> None:
        self.elites, _ = self.elites.admit(scores, sides, ELITES)

    def _adopt_greedy(self, host: Host) -> None:
        """A quick tabu search learns of it only after its first starts, or it would take over the elites."""
        if (start := host.problem.start) is not None:
            self.adopt(host.problem.scores(start[None]), start[None])

    def _choose(self, host: Host) -> int:
        """The ordinary search opens on a sparse graph, where its rounds take milliseconds and one under rows
        can take a second. Or else Wedelin's starts do if they are quick, since they are often far ahead."""
        works = [arm.round_work(host) for arm in self.arms]
        is_opening = not any(self.bandit.work)
        is_sparse = len(host.graph.neighbours) <= SPARSE_DEGREE * host.graph.size
        if is_opening and host.inputs.anneals and is_sparse:
            return len(self.arms) - 1
        for at, arm in enumerate(self.arms):
            if is_opening and isinstance(arm, WedelinStarts) and works[at] <= OPENING_WORK * host.starts:
                return at
        waiting = {*self.bandit.outsiders, *self.turns}
        return self.bandit.choose([work * (at in waiting) for at, work in enumerate(works)])

    def plan(self, host: Host, random: Random) -> Plan:
        if not self.arms:
            self.arms = _arms(host, self.elites)
            self.bandit = _bandit(host, self.arms)
            if 0 in self.bandit.outsiders:
                self._adopt_greedy(host)
        self.turns.append(self._choose(host))
        arm = self.arms[self.turns[-1]]
        arm.learn_of(self.elites)
        return arm.plan(host, random)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        turn = self.turns.pop(0)
        if not any(self.bandit.work):
            self._adopt_greedy(host)
        found = self.arms[turn].absorb(host, random, plan, batch)[:JUDGED]
        scores, sides = host.problem.judged(found.scores, found.sides, plan.model)
        # An arm that only hands back the solution which it was given must not win the tie.
        is_known = [any(np.array_equal(side, own) for own in self.elites.sides) for side in sides]
        score = int((scores - is_known).max())
        if not host.inputs.row_models[0].has_objective:  # one that breaks rows is then as useless as another
            score = max(score, INFEASIBLE)
        self.bandit = self.bandit.after(turn, self.arms[turn].work(host, plan, batch), score)
        self.adopt(scores, sides)
        return self.elites
