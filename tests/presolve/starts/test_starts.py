"""Each family's first answer is feasible where that is easy, and no single move improves it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint

from gpu_ddts import Problem
from gpu_ddts._problem import model_of
from gpu_ddts._terms import Terms
from gpu_ddts.core.control import Control
from gpu_ddts.families.choice import family_of
from gpu_ddts.subsolvers.seam.budget import Budget
from gpu_ddts.subsolvers.seam.subsolver import Timing
from scripts.generators.integer_models import numbered, of_highs, sums
from ...helpers import INTEGERS, REALS, SEEDS, models, never_tiny, presolved, random_edges

SENSES = st.sampled_from(["min", "max"])


def first_answer(problem, seed=0):
    model = model_of(problem)
    with never_tiny():
        (greedy,) = (each for each in family_of(model).subsolvers if each.timing is Timing.FIRST)
        *_, finding = greedy.findings(presolved(problem, seed=seed), Budget(Control(math.inf)))
    return model.values(finding.solution).astype(int)


def best_gain(problem, solution, values_of):
    """Return the most that a feasible change of one variable gains."""
    sign, gains = model_of(problem).sign, [0]
    for variable in range(problem.variables):
        for value in values_of(variable):
            other = solution.copy()
            other[variable] = value
            if not problem.violations(other):
                gains.append(sign * (problem.evaluate(other) - problem.evaluate(solution)))
    return max(gains)


def two_values(problem):
    return lambda _: (-1 if problem.kind == "ising" else 0, 1)


@given(models(INTEGERS | REALS, most=12), SEEDS)
def test_a_quadratic_start_is_a_local_optimum(model, seed):
    problem = model.problem()
    assert best_gain(problem, first_answer(problem, seed), two_values(problem)) < 1e-9


@given(SEEDS, st.sampled_from(["spin", "binary"]), SENSES, st.booleans())
def test_a_polynomial_start_is_a_feasible_local_optimum(seed, vartype, sense, has_rows):
    random = np.random.default_rng(seed)
    terms = {tuple(random.permutation(12)[: 1 + at % 6]): int(random.integers(-9, 10)) for at in range(30)}
    problem = Problem.from_polynomial(terms | {tuple(range(12)): 1}, vartype, sense=sense)
    if has_rows:
        one_of_three = 1 if vartype == "binary" else -1
        problem = problem.subject_to(sums(numbered(3, 3), 12, one_of_three, one_of_three))
    start = first_answer(problem, seed)
    assert not problem.violations(start) and best_gain(problem, start, two_values(problem)) == 0


@given(SEEDS, st.sampled_from([1, 6, 40]))
def test_whole_numbers_under_rows_that_allow_zeros_are_a_feasible_local_optimum(seed, high):
    random = np.random.default_rng(seed)
    tails, heads = np.triu_indices(7)
    heads = np.where(random.random(len(heads)) < 0.3, -1, heads)
    problem = of_highs(np.full(7, high), Terms(tails, heads, random.integers(-9, 10, len(tails))))
    rows = LinearConstraint(random.integers(-4, 9, (5, 7)), -random.integers(9, size=5), 2 * high)
    problem = problem.subject_to(rows)
    start = first_answer(problem)
    assert not problem.violations(start) and best_gain(problem, start, lambda _: range(high + 1)) == 0


@given(SEEDS, st.integers(3, 6), SENSES, st.booleans())
def test_parts_are_balanced_if_asked_and_no_vertex_gains_by_moving(seed, parts, sense, balanced):
    _, *columns = random_edges(seed, 17, 60, 5)
    problem = Problem.maxcut(list(zip(*columns)), sense=sense, parts=parts, balanced=balanced)
    start = first_answer(problem)
    assert not problem.violations(start) and best_gain(problem, start, lambda _: range(parts)) == 0


def test_a_one_moves_within_its_group():
    """No flip keeps a one-hot row, and the greedy pass alone gives each vertex of a ring the same colour."""
    clashes = {
        (3 * vertex + colour, 3 * ((vertex + 1) % 30) + colour): 1
        for vertex in range(30)
        for colour in range(3)
    }
    problem = Problem.qubo(clashes).subject_to(sums(numbered(30, 3), 90, 1, 1))
    start = first_answer(problem)
    assert (problem.evaluate(start), problem.violations(start)) == (0, {})


@pytest.mark.parametrize("seed", range(3))
def test_heavy_long_products_do_not_hide_the_fields(seed):
    random = np.random.default_rng(seed)
    products = {tuple(random.permutation(400)[:200]): 5 for _ in range(20)}
    problem = Problem.from_polynomial({(spin,): 1 for spin in range(400)} | products, "spin")
    assert problem.evaluate(first_answer(problem, seed)) <= -400 + 20 * 5
