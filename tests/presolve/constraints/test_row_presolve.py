"""Propagation and greedy starts, against brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse
from scipy.optimize import LinearConstraint

from gpu_ddts import Problem, solve
from gpu_ddts._problem import model_of
from gpu_ddts._terms import Terms
from gpu_ddts.core.options import Options
from gpu_ddts.presolve.constraints.row_presolve import OPEN
from gpu_ddts.presolve.presolved.rows import PresolvedRows
from scripts.generators import integer_models as generated
from ...helpers import SEEDS, formulation_of, never_tiny

ALONE = {"rounds": 20, "seed": 1, "starts": 64, "device": "cpu", "highs": False}


def presolved_of(problem):
    with never_tiny():
        return PresolvedRows(model_of(problem), Options())


def integer_program(seed):
    """With all its feasible solutions."""
    random = np.random.default_rng(seed)
    highs, matrix = random.integers(1, 6, 4), random.integers(-4, 5, (3, 4)) * (random.random((3, 4)) < 0.7)
    lower = matrix @ random.integers(highs + 1) + random.integers(-2, 2, 3)
    upper = lower + random.integers(4, size=3)
    objective = Terms(random.integers(4, size=6), random.integers(-1, 4, 6), random.integers(-5, 6, 6))
    points = np.array(list(itertools.product(*(range(high + 1) for high in highs))))
    holds = ((lower <= points @ matrix.T) & (points @ matrix.T <= upper)).all(axis=1)
    rows = LinearConstraint(np.vstack([matrix, -matrix[:1]]), [*lower, -upper[0]], [*upper, np.inf])
    return generated.of_highs(highs, objective).subject_to(rows), points[holds]


@settings(max_examples=300)
@given(SEEDS)
def test_propagation_loses_no_feasible_solution(seed):
    problem, feasible = integer_program(seed)
    presolved = presolved_of(problem)
    if presolved.rows is not None and len(feasible):
        forced = presolved.propagated.forced
        assert not presolved.propagated.is_infeasible
        assert all(((model_of(problem).bits(own) == forced) | (forced == OPEN)).all() for own in feasible)


@pytest.mark.slow
@settings(max_examples=150)
@given(SEEDS)
def test_the_search_finds_the_best_whole_numbers(seed):
    problem, feasible = integer_program(seed)
    with never_tiny():
        result = solve(problem, **ALONE | {"rounds": 8})
    assert (result.objective if result.feasible else None) == min(
        map(problem.evaluate, feasible), default=None
    )


def test_forced_bits_and_repeated_or_idle_rows_are_not_searched():
    rest = dict.fromkeys(range(3, 30), 2)
    rows = [
        ({0: 1}, 1, None),
        ({0: 1, 1: 1}, None, 1),
        ({1: 1, 2: 1}, 1, None),
        ({0: 1, 5: 1, 6: 1}, 1, None),
    ]
    rows += [(rest, None, 20), (dict.fromkeys(rest, -1), None, -4), ({**rest, 0: 3}, None, 19)]
    formulation = formulation_of(Problem.qubo(np.ones((30, 30))).subject_to(rows))
    searched = formulation.problem.rows
    assert (formulation.problem.size, searched.low.tolist(), searched.high.tolist()) == (27, [4], [8])
    assert formulation.lift(np.zeros(27, np.uint8))[:3].tolist() == [1, 0, 1]


def test_rows_that_leave_one_solution_prove_it():
    chain = [({v: 1, v + 1: 1}, 1, 1) for v in range(39)]
    result = solve(Problem.qubo(np.ones((40, 40))).subject_to(chain, ({0: 1}, 1, 1)))
    assert (result.solution.tolist(), result.optimal, result.found_by) == ([1, 0] * 20, True, "presolve")


def test_a_knapsack_starts_from_its_greedy_solution():
    weights, profits = np.random.default_rng(0).integers(1, 1000, (2, 3000))
    room, total = 500_000, 0
    problem = Problem.qubo(sparse.diags_array(profits * 1.0), sense="max")
    presolved = presolved_of(problem.subject_to(LinearConstraint(weights, ub=room)))
    for item in np.argsort(-profits / weights, kind="stable"):
        room, total = (
            (room - weights[item], total + profits[item]) if weights[item] <= room else (room, total)
        )
    assert problem.evaluate(presolved.greedy) == total


@pytest.mark.parametrize(
    ("family", "size"),
    [
        ("assignment", 100),
        ("facility_location", 40),
        ("tour_by_arcs", 30),
        ("tour_by_positions", 9),
        ("portfolio", 30),
    ],
)
def test_the_greedy_start_is_feasible(family, size):
    presolved = presolved_of(getattr(generated, family)(np.random.default_rng(0), size))
    assert presolved.model.violations(presolved.greedy) == {}


@pytest.mark.slow
def test_rows_that_chase_each_other_do_not_hold_up_a_run():
    objective = Terms(np.arange(2), np.full(2, -1), np.ones(2, int))
    problem = generated.of_highs(np.full(2, 2**30), objective)
    assert not solve(problem.subject_to(LinearConstraint([[1, -1], [-1, 1]], 1)), **ALONE).feasible


def test_a_sudoku_is_solved_without_highs():
    assert solve(generated.sudoku(np.random.default_rng(2), 9), **ALONE | {"rounds": 200}).feasible
