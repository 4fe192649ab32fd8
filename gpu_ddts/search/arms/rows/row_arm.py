"""What the arms of a problem with rows share: how their results are judged, and how they are merged."""

from abc import abstractmethod

import numpy as np

from cpu_reference.constrained.merge import merge
from cpu_reference.constrained.model import RowModel
from cpu_reference.support.rules import INFEASIBLE
from ...._terms import Array
from ....backends.constrained.layout import row_models
from ....backends.contract import Batch, Plan
from ....presolve.search_problems.rows import ConstrainedProblem, StatedRowsProblem
from ...plans.rules import Random
from ...population.pool import Pool
from ...scheduling.arm import Arm, Outcome, Standing
from ...scheduling.host import Host

JUDGED = 4  # results of each round, which are put on the common scale
RADIUS_SHARE = 4  # elites differ in at least so many times fewer bits than a solution has 1s


def model_of(host: Host, number: int = 0) -> RowModel:
    return row_models(host.inputs)[number]


def problem_of(host: Host) -> ConstrainedProblem:
    assert isinstance(host.problem, ConstrainedProblem)
    return host.problem


def has_feasible(host: Host, elites: Pool) -> bool:
    """Say whether some elite is known to keep the rows. Only the user's own rows show in its score."""
    return isinstance(host.problem, StatedRowsProblem) and bool((elites.scores > INFEASIBLE).any())


def radius_for(side: Array) -> int:
    """Return the distance that elites like this solution should keep."""
    ones = int(side.sum())
    return min(ones, len(side) - ones) // RADIUS_SHARE + 1


def merged(model: RowModel, parents: Pool) -> Pool:
    """Return the first parent, with the better parts of the feasible others."""
    child = parents.sides[0].copy()
    others = parents[1:]
    gain = sum(merge(model, child, other) for other in others.sides[others.scores > INFEASIBLE])
    return Pool(parents.scores[:1] + gain, child[None], False)


class RowArm(Arm):
    """An arm whose kernel scores solutions in units of its own."""

    @abstractmethod
    def results(self, host: Host, random: Random, plan: Plan, batch: Batch) -> Pool:
        """Take in its oldest round. Return the solutions that are worth keeping, best first."""

    @abstractmethod
    def work(self, host: Host, plan: Plan, batch: Batch) -> float:
        """Return the work of the round that it has just taken in."""

    def round_work(self, host: Host) -> float:
        """Return the least work that its next round will take, where that is known."""
        return 0.0

    def least_work(self, host: Host, standing: Standing) -> float:
        """An arm that is not on trial may always have one round in flight."""
        return self.round_work(host) if standing.is_on_trial or standing.is_in_flight else 0

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch, elites: Pool) -> Outcome:
        results = self.results(host, random, plan, batch)[:JUDGED]
        scores, sides = host.problem.judged(results.scores, results.sides, plan.variant)
        # An arm that only hands back the solution which it was given must not win the tie.
        is_known = [any(np.array_equal(side, elite) for elite in elites.sides) for side in sides]
        score = int((scores - is_known).max())
        if not model_of(host).has_objective:  # a solution that breaks rows is then as useless as another
            score = max(score, INFEASIBLE)
        return Outcome([Pool(scores, sides, False)], self.work(host, plan, batch), score)
