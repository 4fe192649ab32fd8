"""Rounds of constrained trajectories on one model: from its elites, in styles that adapt."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cpu_reference.support.jit import Array
from cpu_reference.support.rules import COPY, CROSS, INFEASIBLE, RANDOM

from ...backends.contract import Batch, Plan
from ..plans.rules import Random, best_rows, choose_mates, schedules, trajectories
from ..plans.styles import styles_for, units_of
from ..population.pool import Pool
from ..population.selection import OperatorSelection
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


def merged(model: "RowModel", parents: Pool) -> Pool:
    """The first parent, with the better parts of the feasible others."""
    from cpu_reference.constrained.merge import merge

    side = parents.sides[0].copy()
    fallen = sum(merge(model, side, other) for other in parents.sides[1:][parents.scores[1:] > INFEASIBLE])
    return Pool(parents.scores[:1] + fallen, side[None], False)


@dataclass
class ConstrainedTabu:
    number: int  # of its model
    elites: Pool  # on that model's own scale
    styles: OperatorSelection
    operators: OperatorSelection
    choices: tuple[Array, ...] = ()  # the style and operator of each trajectory, for each round in flight
    growth: float = 1.0  # of the patience
    stale: int = 0

    @staticmethod
    def on(host: Host, number: int) -> "ConstrainedTabu":
        model = host.inputs.row_models[number]
        return ConstrainedTabu(
            number,
            Pool.empty(len(model.linear), False),
            OperatorSelection.of(len(model.styles)),
            OperatorSelection.of(len(OPERATORS)),
        )

    def plan(self, host: Host, random: Random, known: Pool) -> Plan:
        """With no elites of its own, some trajectories start from the best that is `known`."""
        model, count = host.inputs.row_models[self.number], -(-host.starts // STARTS_PER_TRAJECTORY)
        units, styles = units_of(model), styles_for(model)
        rules = trajectories(random, count, 0)
        style, operator = self.styles.choose(random, count), self.operators.choose(random, count)
        self.choices += (np.array([style, operator]),)
        tenures = np.array([(own.base, own.span + own.share * units) for own in styles])
        rules["style"] = style
        rules["tenure_base"], rules["tenure_span"] = np.minimum(tenures[style], units).T
        patience = self.growth * np.clip(PATIENCE_PER_UNIT * units, *PATIENCE_RANGE)
        rules["patience"] = patience * np.array([own.patience for own in styles])[style]
        parents = self.elites if len(self.elites) else known
        if len(self.elites):
            rules["start"], rules["flips"] = np.array(OPERATORS)[operator].T
            rules["parent"] = random.integers(len(parents), size=count)
            choose_mates(random, rules, len(parents), parents.symmetric)
        elif self.growth == 1:
            rules["start"][: len(known)] = COPY
            rules["parent"][: len(known)] = np.arange(min(len(known), count))
        return Plan(rules, schedules(random, 0), parents.memory(), "constrained", self.number)

    def absorb(self, host: Host, plan: Plan, batch: Batch) -> Pool:
        """Return the round's best."""
        rows, before = best_rows(batch, 2 * ELITES), self.elites.scores.max(initial=np.iinfo(np.int64).min)
        found = Pool(batch.scores[rows], batch.solutions(rows), False)
        radius = min(ones := int(found.sides[0].sum()), found.sides.shape[1] - ones) // RADIUS_SHARE + 1
        self.elites, admitted = self.elites.admit(found.scores, found.sides, ELITES, radius)
        child = merged(host.inputs.row_models[self.number], self.elites[:1] + found[:MERGED])
        self.elites, _ = self.elites.admit(child.scores, child.sides, ELITES, radius)
        (style, operator), self.choices = self.choices[0], self.choices[1:]
        self.styles = self.styles.after(style, rows[admitted])
        if plan.rules["start"].any():
            self.operators = self.operators.after(operator, rows[admitted])
        self.stale = 0 if self.elites.scores[0] > before else self.stale + 1
        if self.elites.scores[0] < INFEASIBLE:
            self.growth = min(self.growth * INFEASIBLE_GROWTH, MAX_GROWTH)
        found = child + found
        if self.stale >= STALE_ROUNDS:
            self.elites = self.elites[:0]
            self.stale = 0
            self.growth = min(self.growth * RESTART_GROWTH, MAX_GROWTH)
        return found
