"""What a new exact solver can rely on."""

import math
import time

import numpy as np

from gpu_ddts import Problem, solve
from gpu_ddts.presolve.exact.solver import Finding
from gpu_ddts.run import exact_solvers

SIZE = 41
CLIQUE = Problem.maxcut(np.ones((SIZE, SIZE), int) - np.eye(SIZE, dtype=int))  # its best cut is 20 * 21


class Slow:
    """It speaks once the search has begun."""

    def __init__(self, finding):
        self.finding = finding

    def work(self, presolved):
        return math.inf

    def findings(self, presolved, budget):
        while budget.control.clock.seconds() < 0.2 and not budget.stop[0]:
            time.sleep(0.01)
        yield self.finding


def test_a_bound_that_the_search_meets_ends_the_run(monkeypatch):
    monkeypatch.setattr(exact_solvers, "SOLVERS", [Slow(Finding(bound=420))])
    result = solve(CLIQUE, bound=True, time_limit=60, device="cpu")
    assert (result.objective, result.bound, result.stop_reason) == (420, 420, "optimal")


def test_a_best_solution_ends_the_run_as_a_proof(monkeypatch):
    halves = np.arange(SIZE, dtype=np.uint8) % 2
    monkeypatch.setattr(exact_solvers, "SOLVERS", [Slow(Finding(best=halves, is_proof=True))])
    result = solve(CLIQUE, time_limit=60, device="cpu")
    assert (result.objective, result.optimal, result.stop_reason) == (420, True, "optimal")


def test_a_tiny_problem_reaches_different_optima_by_seed():
    triangle = Problem.maxcut([(0, 1), (1, 2), (0, 2)])
    assert len({solve(triangle, seed=seed).solution.tobytes() for seed in range(60)}) == 6
