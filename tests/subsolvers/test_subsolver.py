"""What a new subsolver can rely on, once its family lists it."""

import time
from dataclasses import replace

import numpy as np
import pytest

from gpu_ddts import Problem, solve
from gpu_ddts.families.graphs import FAMILY
from gpu_ddts.subsolvers.seam.subsolver import Finding, Subsolver, Timing

SIZE = 41
CLIQUE = Problem.maxcut(np.ones((SIZE, SIZE), int) - np.eye(SIZE, dtype=int))  # its best cut is 20 * 21
HALVES = np.arange(SIZE, dtype=np.uint8) % 2


class Scripted(Subsolver):
    """Beside the search, it speaks only once that has begun."""

    def __init__(self, name, timing, finding):
        self.name = name
        self.timing = timing
        self.finding = finding

    def findings(self, presolved, budget):
        if self.timing is Timing.BESIDE:
            budget.wait(0.3)
        yield self.finding


@pytest.fixture
def solve_with(monkeypatch):
    def solved(*subsolvers, **options):
        monkeypatch.setattr("gpu_ddts.run.job.family_of", lambda _: replace(FAMILY, subsolvers=subsolvers))
        return solve(CLIQUE, time_limit=60, device="cpu", **options)

    return solved


def test_a_bound_that_the_search_meets_ends_the_run(solve_with):
    result = solve_with(Scripted("bound", Timing.BESIDE, Finding(bound=420)), bound=True)
    assert (result.objective, result.bound, result.stop_reason) == (420, 420, "optimal")


def test_a_best_solution_ends_the_run_as_a_proof(solve_with):
    result = solve_with(Scripted("proof", Timing.BESIDE, Finding(best=HALVES, is_proof=True)))
    assert (result.objective, result.optimal, result.stop_reason) == (420, True, "optimal")


def test_those_before_the_search_run_in_order_until_one_has_the_best(solve_with):
    result = solve_with(
        Scripted("heuristic", Timing.BEFORE, Finding(solution=HALVES * (np.arange(SIZE) < 9), moves=7)),
        Scripted("proof", Timing.BEFORE, Finding(best=HALVES, is_proof=True)),
        Scripted("too late", Timing.BEFORE, Finding()),
        Scripted("beside", Timing.BESIDE, Finding()),
    )
    rows = [(row["name"], row["calls"], row["improvements"]) for row in result.statistics]
    assert (rows, result.moves, result.rounds) == ([("heuristic", 1, 1), ("proof", 1, 1)], 7, 0)


def test_its_seconds_count_its_work_and_not_its_waiting(solve_with):
    class Working(Scripted):
        def findings(self, presolved, budget):
            budget.wait(1)
            time.sleep(0.1)
            yield self.finding

    result = solve_with(Working("proof", Timing.BESIDE, Finding(best=HALVES, is_proof=True)))
    (seconds,) = (row["seconds"] for row in result.statistics if row["name"] == "proof")
    assert 0.1 <= seconds <= result.elapsed - 1


def test_a_tiny_problem_reaches_different_optima_by_seed():
    triangle = Problem.maxcut([(0, 1), (1, 2), (0, 2)])
    assert len({solve(triangle, seed=seed).solution.tobytes() for seed in range(60)}) == 6
