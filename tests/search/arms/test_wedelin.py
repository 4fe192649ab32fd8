"""Starts from Wedelin's heuristic. Expected values come from the Hungarian method or from sorting."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import LinearConstraint, linear_sum_assignment

from cpu_reference.constrained.wedelin import SETTINGS, _critical
from cpu_reference.support.jit import kernel
from gpu_ddts import solve
from gpu_ddts.search.arms.rows import wedelin as arm
from gpu_ddts.search.plans.wedelin_starts import program_of, suits_wedelin, wedelin_start
from scripts.generators.integer_models import (
    independent_set,
    knapsack,
    linear,
    numbered,
    portfolio,
    set_partitioning,
    sudoku,
    sums,
    tour_by_arcs,
)
from ...helpers import SEEDS, all_sides, formulation_of, never_tiny

pytestmark = pytest.mark.slow

ALONE = {"highs": False, "seed": 1, "starts": 16, "device": "cpu"}


def row_model(problem):
    return formulation_of(problem).problem.models[0].model


def start_of(problem, stop=0):
    """The user's bits, and the sweeps."""
    formulation, own = formulation_of(problem), np.array([(1, 1000, 0.5, 0.15)], SETTINGS)[0]
    program = program_of(formulation.problem.models[0].model)
    side, sweeps = wedelin_start(program, np.array([stop], np.uint8), own)
    return formulation.lift(side), sweeps


@kernel
def critical(candidates, capacity):
    return _critical(candidates, len(candidates), capacity)


@given(SEEDS)
@settings(deadline=None)
def test_the_critical_value_is_the_first_that_does_not_fit(seed):
    random = np.random.default_rng(seed)
    candidates = random.integers([-5, 1], [6, 5], (random.integers(1, 30), 2)).astype(float)
    values, weights = candidates[np.argsort(candidates[:, 0])].T
    capacity = float(random.integers(weights.sum() + 3))
    assert critical(candidates, capacity) == values[weights.cumsum() > capacity].min(initial=np.inf)


@pytest.mark.parametrize("signs", [(1, 1), (3, -1)])
def test_an_assignment_is_near_its_optimum_however_its_rows_are_written(signs):
    x, costs = numbered(30, 30), np.random.default_rng(0).integers(1000, 2000, (30, 30))
    problem = linear(costs).subject_to(
        sums(x, x.size, signs[0], weights=signs[0]),
        sums(x.T, x.size, *sorted([signs[1], -signs[1] * np.inf]), weights=signs[1]),
    )
    bits, _ = start_of(problem)
    assert not problem.violations(bits)
    assert problem.evaluate(bits) <= 1.002 * costs[linear_sum_assignment(costs)].sum()


@pytest.mark.parametrize(("family", "size"), [(independent_set, 300), (knapsack, 100), (sudoku, 16)])
def test_a_start_is_feasible_and_near_the_best_of_a_search(family, size):
    problem = family(np.random.default_rng(1), size)
    bits, _ = start_of(problem)
    assert not problem.violations(bits)
    assert problem.evaluate(bits) >= 0.97 * solve(problem, rounds=10, **ALONE).objective


@given(SEEDS)
@settings(deadline=None, max_examples=25)
def test_any_rows_of_any_scale_leave_the_search_its_optimum(seed):
    random, sides = np.random.default_rng(seed), all_sides(9)
    costs = random.integers(-9, 10, 9) * 10 ** random.integers(0, 8, 9)
    matrix = random.integers(-3, 4, (4, 9)) * 10 ** random.integers(0, 10, (4, 1))
    lower, upper = matrix @ sides[random.integers(512)] + random.choice([0, 2, np.inf], (2, 4)) * [[-1], [1]]
    is_feasible = ((lower <= sides @ matrix.T) & (sides @ matrix.T <= upper)).all(axis=1)
    with never_tiny():
        result = solve(linear(costs).subject_to(LinearConstraint(matrix, lower, upper)), rounds=20, **ALONE)
    assert (result.feasible, result.objective) == (True, (sides @ costs)[is_feasible].min())


def test_a_raised_flag_ends_it_at_once():
    assert start_of(knapsack(np.random.default_rng(1), 100), stop=1)[1] == 0


def test_it_stands_aside_for_products_integers_and_a_lone_row():
    random = np.random.default_rng(1)
    lone = linear(-np.arange(40)).subject_to(LinearConstraint(np.arange(40) + 5, ub=100))
    assert not any(
        suits_wedelin(row_model(own)) for own in (portfolio(random, 10), tour_by_arcs(random, 8), lone)
    )


def test_the_search_partitions_a_set_far_better_with_it():
    problem = set_partitioning(np.random.default_rng(1), 80)
    result = solve(problem, rounds=40, **ALONE)
    with patch("gpu_ddts.search.arms.rows.wedelin.suits_wedelin", return_value=False):
        without = solve(problem, rounds=40, **ALONE)
    assert result.feasible and (not without.feasible or result.objective < 0.95 * without.objective)


def test_starts_that_were_cut_short_are_not_saved(tmp_path):
    problem, path = set_partitioning(np.random.default_rng(1), 80), tmp_path / "state"

    def interrupted(program, stop, own):
        stop[0] = 1
        return wedelin_start(program, stop, own)

    with patch.object(arm, "wedelin_start", interrupted):
        assert solve(problem, rounds=40, checkpoint=path, **ALONE).rounds < 40
    resumed, unbroken = (solve(problem, rounds=40, checkpoint=own, **ALONE) for own in (path, None))
    assert (resumed.objective, resumed.moves) == (unbroken.objective, unbroken.moves)
