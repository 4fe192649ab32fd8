"""DDTS as published by Glover, Lü and Hao (2010), with the parameters of MQLib's implementation."""

from dataclasses import dataclass

from cpu_reference.support.rules import PERTURB
from ..._terms import Array
from ...backends.contract import Batch, Plan
from ..plans.rules import (
    NO_SCHEDULES,
    Random,
    best_rows,
    copy_each,
    published_tenure,
    set_tenure,
    trajectories,
)
from ..scheduling.host import Host
from ..scheduling.strategy import Strategy

ELITES = 8
PATIENCE_PER_VERTEX = 20


@dataclass
class Paper(Strategy):
    """It starts at random until the elite memory is full or a round adds nothing, and then perturbs."""

    is_filling: bool = True
    has_warm_starts: bool = False  # whether the elites came from elsewhere, and no search has begun from them

    @property
    def lag(self) -> int:
        """A perturbation uses the flip frequencies of the search just before it."""
        return 0

    def restarted(self) -> "Paper":
        return Paper(self.elites)

    def adopt(self, scores: Array, sides: Array) -> None:
        self.has_warm_starts = not len(self.elites)
        self.elites, _ = self.elites.admit(scores, sides, ELITES)

    def plan(self, host: Host, random: Random) -> Plan:
        size = host.graph.size
        rules = trajectories(random, host.starts, PATIENCE_PER_VERTEX * size)
        set_tenure(rules, size, *published_tenure(size))
        if self.has_warm_starts:
            copy_each(rules, len(self.elites))
            self.has_warm_starts = False
        elif not self.is_filling:
            rules["start"] = PERTURB
            rules["flips"] = size // 4
            rules["parent"] = random.integers(len(self.elites), size=len(rules))
        return Plan("tabu", rules, NO_SCHEDULES, self.elites.memory(), arm="published DDTS")

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> None:
        ranking = best_rows(batch, len(batch.scores))
        elites_before = len(self.elites)
        for first in range(0, len(ranking), ELITES):  # solutions are fetched only while they can still get in
            rows = ranking[first : first + ELITES]
            scores, sides = host.problem.judged(batch.scores[rows], batch.solutions(rows), None)
            self.elites, _ = self.elites.admit(scores, sides, ELITES)
            if len(self.elites) == ELITES and scores[-1] <= self.elites.scores[-1]:
                break
        self.is_filling = self.is_filling and elites_before < len(self.elites) < ELITES
