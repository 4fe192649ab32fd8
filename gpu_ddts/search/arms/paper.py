"""DDTS as published by Glover, Lü and Hao (2010), with the parameters of MQLib's implementation."""

from dataclasses import dataclass

from cpu_reference.support.rules import PERTURB
from ..._terms import Array
from ...backends.contract import Batch, Plan
from ..plans.rules import Random, best_rows, copy_each, schedules, set_tenure, trajectories
from ..population.pool import Pool
from .arm import Strategy
from .host import Host

ELITES = 8
PATIENCE_PER_VERTEX = 20


def published_tenure(size: int) -> tuple[int, int]:
    return size // 100, 10


@dataclass
class Paper(Strategy):
    """Random starts until the elite memory is full, or a round adds nothing to it; perturbed elites after."""

    filling: bool = True
    unsearched: bool = False  # whether the elites are warm starts, which no search has begun from yet

    lag = 0  # a perturbation uses the flip frequencies of the search just before it

    def adopt(self, scores: Array, sides: Array) -> None:
        self.unsearched = not len(self.elites)
        self.elites, _ = self.elites.admit(scores, sides, ELITES)

    def plan(self, host: Host, random: Random) -> Plan:
        size = host.graph.size
        rules = trajectories(random, host.starts, PATIENCE_PER_VERTEX * size)
        set_tenure(rules, size, *published_tenure(size))
        if self.unsearched:
            copy_each(rules, len(self.elites))
            self.unsearched = False
        elif not self.filling:
            rules["start"], rules["flips"] = PERTURB, size // 4
            rules["parent"] = random.integers(len(self.elites), size=len(rules))
        return Plan(rules, schedules(random, len(rules)), self.elites.memory())

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        rows, known = best_rows(batch, len(batch.scores)), len(self.elites)
        for first in range(0, len(rows), ELITES):  # fetch solutions only while they can still get in
            some = rows[first : first + ELITES]
            if len(self.elites) == ELITES and batch.scores[some[0]] <= self.elites.scores[-1]:
                break
            self.elites, _ = self.elites.admit(batch.scores[some], batch.solutions(some), ELITES)
        self.filling = self.filling and known < len(self.elites) < ELITES
        return self.elites
