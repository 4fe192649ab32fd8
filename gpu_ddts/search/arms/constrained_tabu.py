"""Rounds of constrained trajectories on one model: from its elites, in styles that adapt."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cpu_reference.support.rules import COPY, CROSS, INFEASIBLE, RANDOM
from ..._terms import Array
from ...backends.contract import Batch, Plan
from ..plans.rules import Random, best_rows, choose_mates, copy_each, schedules, trajectories
from ..plans.styles import set_styles, units_of
from ..population.memetic import MemeticPopulation
from ..population.pool import Pool
from .arm import Arm
from .host import Host

if TYPE_CHECKING:
    from cpu_reference.constrained.model import RowModel

STARTS_PER_TRAJECTORY = 8  # a constrained one costs about as much as so many wide ones
ELITES = 12
MERGED = 8  # of a round's results, into the best elite
RADIUS_SHARE = 4  # elites differ in at least so many times fewer bits than a solution has 1s
STALE_ROUNDS = 24  # without a new best, after which the elites are dropped
PATIENCE_PER_UNIT, PATIENCE_RANGE = 4, (300, 1500)  # at first; on large models, merging short runs did best
MAX_GROWTH = 256
RESTART_GROWTH, INFEASIBLE_GROWTH = 1.5, 1.3

# A start, and how many in 256 of its units are drawn anew.
OPERATORS = ((COPY, 20), (COPY, 56), (COPY, 96), (CROSS, 0), (RANDOM, 0))


def move_cost(model: "RowModel") -> float:
    """Roughly, in CPU cycles."""
    size, lengths = len(model.linear), np.diff(model.row_offsets).astype(np.float64)
    scan = 5 * (len(model.free) + len(model.grouped) * (not model.is_permutation)) + 5 * len(model.cell) ** 2
    flip = min(size / 2, 2 * len(model.couplings) / size) + 3 * (lengths**2).sum() / size
    return 100 + scan + flip * (4 if len(model.cell) else 2 if len(model.grouped) else 1)


def radius_for(side: Array) -> int:
    ones = int(side.sum())
    return min(ones, len(side) - ones) // RADIUS_SHARE + 1


def merged(model: "RowModel", parents: Pool) -> Pool:
    """The first parent, with the better parts of the feasible others."""
    from cpu_reference.constrained.merge import merge

    side = parents.sides[0].copy()
    fallen = sum(merge(model, side, other) for other in parents.sides[1:][parents.scores[1:] > INFEASIBLE])
    return Pool(parents.scores[:1] + fallen, side[None], False)


@dataclass
class ConstrainedTabu(Arm):
    number: int  # of its model
    population: MemeticPopulation  # on that model's own scale
    known: Pool  # the best of all arms. It starts from those at first, and while only they are feasible
    cost: float  # of a move
    growth: float = 1.0  # of the patience

    @staticmethod
    def on(host: Host, number: int) -> "ConstrainedTabu":
        nothing, model = Pool.empty(host.inputs.size, False), host.inputs.row_models[number]
        population = MemeticPopulation.of(nothing, len(model.styles), len(OPERATORS))
        return ConstrainedTabu(number, population, nothing, move_cost(model))

    def learn_of(self, elites: Pool) -> None:
        self.known = elites

    def plan(self, host: Host, random: Random) -> Plan:
        model, count = host.inputs.row_models[self.number], -(-host.starts // STARTS_PER_TRAJECTORY)
        rules = trajectories(random, count, 0)
        style, operator = self.population.choose(random, count)
        patience = self.growth * np.clip(PATIENCE_PER_UNIT * units_of(model), *PATIENCE_RANGE)
        set_styles(rules, model, style, patience)
        is_lost = host.problem.rows is not None and self.population.record < INFEASIBLE
        is_behind = is_lost and len(self.population.elites) and (self.known.scores > INFEASIBLE).any()
        if (parents := self.population.elites) and not is_behind:
            rules["start"], rules["flips"] = np.array(OPERATORS)[operator].T
            rules["parent"] = random.integers(len(parents), size=count)
            choose_mates(random, rules, len(parents), parents.symmetric)
        else:
            parents = self.known if self.growth == 1 or is_behind else parents
            copy_each(rules, len(parents))
        return Plan(rules, schedules(random, 0), parents.memory(), "constrained", self.number)

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        population, rows = self.population, best_rows(batch, 2 * ELITES)
        results = Pool(batch.scores[rows], batch.solutions(rows), False)
        radius = radius_for(results.sides[0])
        population.select(results, rows, ELITES, radius, used_operators=any(plan.rules["start"]))
        child = merged(host.inputs.row_models[self.number], population.elites[:1] + results[:MERGED])
        population.end_round(child, ELITES, radius)
        if population.record < INFEASIBLE:
            self.growth = min(self.growth * INFEASIBLE_GROWTH, MAX_GROWTH)
        if population.stale >= STALE_ROUNDS:
            population.restart()
            self.growth = min(self.growth * RESTART_GROWTH, MAX_GROWTH)
        return child + results

    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        return (1 + int(batch.moves.sum())) * self.cost

    def round_work(self, host: Host) -> float:
        """A random start is about half of the units away from a good solution."""
        moves = PATIENCE_RANGE[0] + units_of(host.inputs.row_models[self.number]) / 2
        return -(-host.starts // STARTS_PER_TRAJECTORY) * moves * self.cost
