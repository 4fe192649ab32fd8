"""The default strategy where there are constrained trajectories. Each round goes to one arm: the ordinary
search, if there is one, or a steered model. An arm's share of the work follows its results."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.support.graph import score
from cpu_reference.support.jit import Array

from ...backends.contract import UNFINISHED, Batch, KernelInput, Plan
from ..arms.constrained_tabu import ConstrainedTabu, move_cost
from ..arms.host import Host
from ..plans.rules import Random
from ..population.pool import Pool
from .restarts import ELITES, Restarts

TRAILING_SHARE = 0.12  # of a leading arm's work, for one whose best is worse
JUDGED = 4  # of each round's results


@dataclass
class Portfolio:
    elites: Pool  # on the common scale
    ordinary: Restarts | None = None
    steerings: tuple[ConstrainedTabu, ...] = ()
    work: tuple[float, ...] = ()  # by arm, the ordinary one last
    peaks: tuple[int, ...] = ()
    turns: tuple[int, ...] = ()  # the arm of each round in flight

    lag = 1

    def suits(self, inputs: KernelInput) -> bool:
        return True

    def adopt(self, scores: Array, sides: Array) -> None:
        self.elites, _ = self.elites.admit(scores, sides, ELITES)

    def _begin(self, host: Host) -> None:
        self.steerings = tuple(
            ConstrainedTabu.on(host, number) for number in range(len(host.inputs.row_models))
        )
        if pinned := host.space.pinned:
            self.ordinary = Restarts(Pool.empty(host.space.size, symmetric=not pinned.graph.field.any()))
            if len(self.elites):
                self.ordinary.adopt(
                    np.array([score(pinned.graph, s) for s in self.elites.sides]), self.elites.sides
                )
        arms = len(self.steerings) + bool(self.ordinary)
        self.work, self.peaks = (0.0,) * arms, (int(UNFINISHED),) * arms

    def plan(self, host: Host, random: Random) -> Plan:
        if not self.steerings:
            self._begin(host)
        shares = np.where(np.array(self.peaks) == max(self.peaks), 1, TRAILING_SHARE)
        arm = int((np.array(self.work) / shares).argmin())
        self.turns += (arm,)
        if self.ordinary and arm == len(self.steerings):
            return self.ordinary.plan(host, random)
        return self.steerings[arm].plan(host, random, self.elites)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> None:
        arm, work, peaks = self.turns[0], list(self.work), list(self.peaks)
        if self.ordinary and arm == len(self.steerings):
            self.ordinary.absorb(host, random, plan, batch)
            found, work[arm] = self.ordinary.elites[:JUDGED], sum(self.ordinary.work) + 1
        else:
            found = self.steerings[arm].absorb(host, plan, batch)[:JUDGED]
            work[arm] += (1 + int(batch.moves.sum())) * move_cost(host.inputs.row_models[arm])
        scores, sides = host.space.judged(found.scores, found.sides, plan.model)
        peaks[arm] = max(peaks[arm], int(scores.max()))
        self.adopt(scores, sides)
        self.work, self.peaks, self.turns = tuple(work), tuple(peaks), self.turns[1:]
