"""What the arms for a polynomial share: the level of the penalty, and how results are judged and merged."""

from dataclasses import dataclass

import numpy as np

from cpu_reference.polynomial.merge import merge, warm_up_merge
from ....backends.contract import Batch, Plan
from ....backends.inputs import KernelInput
from ....core.compilation import WarmUps
from ....presolve.polynomials.encoding import MAX_LEVEL, EncodedPolynomial
from ....presolve.search_problems.polynomial import PolynomialProblem
from ....presolve.starts.polynomial import descended, warm_up_descent
from ...plans.rules import Random, even_count
from ...population.pool import Pool, best_results
from ...scheduling.arm import Arm, Outcome, Standing
from ...scheduling.host import Host

STARTS_PER_TRAJECTORY = 32  # which gives each core one
JUDGED = 4  # results of each round, which are put on the common scale
LARGE_SIZE = 600  # variables. From there on, each anneal goes on from the last, and a lone replica leads

# A round's results are merged if there are at most so many literals, or if it took so many cycles for each.
MERGED_LITERALS = 20_000
MERGED_WORK = 2000


def polynomial_of(host: Host) -> EncodedPolynomial:
    assert isinstance(host.problem, PolynomialProblem)
    return host.problem.polynomial


def trajectory_count(host: Host) -> int:
    return even_count(host.starts, STARTS_PER_TRAJECTORY)


@dataclass
class PolynomialArm(Arm):
    """An arm whose kernel has a penalty for hard terms, at a level that the arm adjusts."""

    known: Pool  # the best of all arms
    level: int = 0  # it settles at the least with which some results are feasible

    @classmethod
    def warm_ups(cls, inputs: KernelInput) -> WarmUps:
        return {"merging": warm_up_merge, "descent": warm_up_descent}

    def begin_turn(self, host: Host, random: Random, elites: Pool, standing: Standing) -> None:
        self.known = elites

    @property
    def lag(self) -> int:
        return 1 if self.known.sides.shape[1] < LARGE_SIZE else 0

    def _judged(self, host: Host, plan: Plan, batch: Batch) -> Pool:
        """Return the best results on the common scale, and adjust the level to how many are feasible."""
        encoded = polynomial_of(host)
        sides = best_results(batch, JUDGED)[0].sides
        scores = host.problem.scores(sides)
        if encoded.has_hard_terms:
            assert plan.variant is not None
            is_feasible = scores >= encoded.least_feasible
            step = -1 if is_feasible.all() else 0 if is_feasible.any() else 1
            self.level = int(np.clip(plan.variant + step, 0, MAX_LEVEL))
            if not is_feasible.any():  # the level rises slowly, and a large problem has few rounds
                sides[0] = descended(encoded.terms, encoded.occurrences, sides[0])
                scores = host.problem.scores(sides)
        return Pool(scores, sides, False).ranked()

    def _work(self, host: Host, plan: Plan, batch: Batch) -> float:
        landscape = polynomial_of(host).at_level(0)
        sweep_cost = landscape.sweep_cost(int(plan.schedules["replicas"][0]))
        return sweep_cost * int(plan.schedules["sweeps"].sum()) + landscape.move_cost * int(batch.moves.sum())

    def absorb(self, host: Host, random: Random, plan: Plan, batch: Batch, elites: Pool) -> Outcome:
        """The best result takes what is better in the others, and in its parent."""
        found = self._judged(host, plan, batch)
        work = self._work(host, plan, batch)
        terms = polynomial_of(host).terms
        literals = len(terms.literals)
        merging_is_cheap = literals <= MERGED_LITERALS or work >= MERGED_WORK * literals
        if merging_is_cheap:
            for other in (*found.sides[1:], *plan.memory.elites[:1]):
                found.scores[0] += merge(terms, found.sides[0], other)
        return Outcome([found], work, int(found.scores[0]))
