"""A polynomial's first answer, and the opening of a small one."""

from collections.abc import Iterator

import numpy as np

from cpu_reference.support.rules import LANES
from ...backends.contract import UNFINISHED, Plan
from ...backends.polynomial.cpu import run_here
from ...presolve.presolved.polynomial import PresolvedPolynomial
from ...presolve.starts.polynomial import by_linear_terms, descended
from ...search.plans.polynomial_schedules import HOT, polynomial_schedules
from ...search.plans.rules import trajectories
from ...search.population.pool import Pool
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing

MOST_SIZE = 512  # variables of a polynomial that gets an opening
FIRST_SWEEPS = 32
MOST_CYCLES = 2e7  # of all its anneals together: about what the first rounds cost


class PolynomialDescent(Subsolver[PresolvedPolynomial]):
    """A descent by single flips, from bits that meet the rows or else follow the linear terms."""

    name = "greedy"
    timing = Timing.FIRST

    def findings(self, presolved: PresolvedPolynomial, budget: Budget) -> Iterator[Finding]:
        bits = presolved.search_start
        if bits is None:
            bits = by_linear_terms(presolved.model, presolved.options.seed or 0)
        else:
            yield Finding(solution=bits, method="greedy")  # the rows may take long to become hard terms
        encoded = presolved.polynomial
        yield Finding(solution=descended(encoded.terms, encoded.occurrences, bits), method="greedy")


class AnnealingOpening(Subsolver[PresolvedPolynomial]):
    """A few short anneals on the run's own thread, each twice as long as the last.

    They often reach the optimum of a small polynomial before the first round could be set up.
    """

    name = "annealing opening"
    timing = Timing.BEFORE

    def suits(self, presolved: PresolvedPolynomial) -> bool:
        """A run that must be repeatable has no opening."""
        return presolved.model.size <= MOST_SIZE and presolved.options.tries_proofs

    def findings(self, presolved: PresolvedPolynomial, budget: Budget) -> Iterator[Finding]:
        control = budget.control
        if control.stop[0]:
            return
        encoded = presolved.polynomial
        landscape = encoded.at_level(0)
        replicas = LANES if landscape.suits_replicas else 1
        random = np.random.default_rng(presolved.key)
        no_elites = Pool.empty(encoded.terms.size, False).memory()
        sweeps = FIRST_SWEEPS
        best_score = UNFINISHED
        while 2 * sweeps * landscape.sweep_cost(replicas) <= MOST_CYCLES and control.seconds_left() > 0:
            schedules = polynomial_schedules(random, encoded, 0, np.array([HOT]), sweeps, replicas)
            plan = Plan("polynomial", trajectories(random, 1, 0), schedules, no_elites)
            batch = run_here(landscape, plan, control.stop)
            if control.stop[0]:
                return
            solution = batch.sides[0] if batch.scores[0] > best_score else None
            best_score = max(best_score, batch.scores[0])
            yield Finding(solution=solution, method="search", sweeps=plan.sweeps)
            sweeps *= 2
