"""From a dense model to the kernels' matrix. Expected values come from the user's own objective."""

import numpy as np
import pytest

from cpu_reference.support.graph import MAX_STRENGTH
from cpu_reference.tabu.search import matrix_score
from gpu_ddts import Problem, solve
from gpu_ddts._problem import model_of
from gpu_ddts.core.options import Options
from gpu_ddts.presolve.presolved.dense import PresolvedDense
from scripts.generators import families

SIZE = 750
RANDOM = np.random.default_rng(0)
REAL = RANDOM.standard_normal((SIZE, SIZE))
WHOLE = RANDOM.integers(-100, 101, (SIZE, SIZE))
CONFLICTS = np.triu(RANDOM.random((2 * SIZE, 2 * SIZE)) < 0.3, 1)


def matrix_of(problem):
    return PresolvedDense(model_of(problem), Options()).matrix


def with_entry(matrix, place, value):
    changed = matrix.copy()
    changed[place] = value
    return changed


# A problem, the bytes of a weight, and whether none is rounded.
ENCODED = {
    "signs": (lambda: Problem.maxcut(np.triu(np.sign(WHOLE), 1)), 1, True),
    "symmetric": (lambda: Problem.qubo(np.triu(WHOLE) + np.triu(WHOLE, 1).T, sense="max"), 1, True),
    "one odd weight": (lambda: Problem.qubo(with_entry(2 * np.triu(WHOLE), (3, 4), 1)), 4, True),
    "tenths": (lambda: Problem.ising(WHOLE[0] / 10, np.triu(WHOLE, 1) / 10), 1, True),
    "real": (lambda: Problem.qubo(REAL), 4, False),
    "tiny": (lambda: Problem.ising(1e-200 * REAL[0], 1e-200 * np.tril(REAL, -1)), 4, False),
    "a least cut": (lambda: Problem.maxcut(REAL + REAL.T, sense="min"), 4, False),
}


@pytest.mark.parametrize("name", ENCODED)
def test_a_score_on_the_matrix_is_the_objective(name):
    make, entry_bytes, is_exact = ENCODED[name]
    problem = make()
    model = model_of(problem)
    encoding = matrix_of(problem)
    graph = encoding.graph
    square = graph.matrix[:, :SIZE].astype(np.int64)
    assert (graph.matrix.itemsize, encoding.exact) == (entry_bytes, is_exact)
    assert (square == square.T).all() and not square.diagonal().any() and not graph.matrix[:, SIZE:].any()
    assert (abs(square).sum(axis=1) + abs(graph.field)).max() <= MAX_STRENGTH
    for bits in np.random.default_rng(1).integers(2, size=(3, SIZE), dtype=np.uint8):
        expected = model.sign * (model.value(bits) - model.value(0 * bits)) / encoding.unit
        assert abs(matrix_score(graph, bits) - expected) <= (1e-6 if is_exact else 3 * SIZE)


def test_a_huge_linear_weight_does_not_coarsen_the_others():
    problem = Problem.qubo(with_entry(REAL, (7, 7), -1e15))
    assert matrix_of(problem).unit <= 8 * matrix_of(Problem.qubo(REAL)).unit
    assert solve(problem, rounds=1, seed=1).solution[7] == 1


def cardinality(penalty):
    return Problem.qubo(REAL + penalty * (1 - 2 * 50 * np.eye(SIZE)))


# A problem, and whether it has a structure that only the lists can use.
SCREENED = {
    "an assignment": (lambda: Problem.qubo(assignment()), True),
    "a cardinality": (lambda: cardinality(100), True),
    "a covariance": (
        lambda: Problem.qubo(np.cov(REAL + (1 + REAL[:, :3] / 2) @ REAL[:3] / 2) - 200 * np.eye(SIZE)),
        False,
    ),
    "an independent set": (lambda: Problem.qubo(2 * CONFLICTS - np.eye(2 * SIZE)), True),
    "mild penalties": (lambda: Problem.qubo(120 * CONFLICTS - np.diag(np.arange(2 * SIZE) % 100 + 1)), False),
    "harsh penalties": (
        lambda: Problem.qubo(9000 * CONFLICTS - np.diag(np.arange(2 * SIZE) % 100 + 1)),
        True,
    ),
    "a hub": (lambda: Problem.maxcut(np.triu(with_entry(WHOLE, 0, 40 * WHOLE[0]), 1)), True),
    "settled variables": (lambda: Problem.qubo(WHOLE + np.diag(10**6 * WHOLE[0])), True),
    "large whole numbers": (lambda: Problem.maxcut(np.triu(10**9 * WHOLE + WHOLE.T, 1)), True),
}


def assignment():
    """A quadratic assignment of 28, with a squared row for each item and each place."""
    flows, distances = abs(WHOLE[:2, : 28 * 14].reshape(28, 28)) % 10, abs(WHOLE[:28, :28]) % 10
    rows = np.kron(np.eye(28), np.ones((28, 28))) + np.kron(np.ones((28, 28)), np.eye(28))
    return np.kron(flows + 1, distances + 1) + 2000 * (rows - 4 * np.eye(28 * 28))


@pytest.mark.parametrize("name", SCREENED)
def test_only_a_problem_with_a_structure_is_listed(name):
    make, has_structure = SCREENED[name]
    assert (matrix_of(make()) is None) == has_structure


def test_a_dense_problem_that_presolve_settles_is_still_proven():
    signs = np.where(WHOLE[0] > 0, 1, -1)
    result = solve(Problem.qubo(WHOLE + np.diag(10**6 * signs)), seed=1)
    assert result.optimal and (result.solution == (signs < 0)).all()


def test_a_run_lists_no_terms(tmp_path):
    problem = families.real_matrix(np.random.default_rng(0), SIZE)
    result = solve(problem, rounds=6, seed=1, top=3, target=-1e9, checkpoint=tmp_path / "run")
    assert "terms" not in vars(model_of(problem)) and not result.warnings
    assert [problem.evaluate(solution) for _, solution in result.top] == [value for value, _ in result.top]
