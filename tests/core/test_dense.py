"""A model that is held as a matrix is the same problem as its list. Expected values come from that list."""

import pickle
import warnings
from contextlib import contextmanager
from fractions import Fraction
from unittest.mock import patch

import dimod
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from cpu_reference.support.rules import FACTORS
from cpu_reference.support.triangles import exact_sum
from gpu_ddts import InputError, Problem, load
from gpu_ddts._problem import model_of
from gpu_ddts.core.dense import DenseModel

SIZE = 37
WEIGHTS = {
    "signs": lambda random, shape: random.integers(-1, 2, shape),
    "beyond a short": lambda random, shape: random.integers(-30_000, 30_000, shape),
    "whole doubles": lambda random, shape: random.integers(-(10**11), 10**11, shape) * 1.0,
    "truth values": lambda random, shape: random.random(shape) < 0.5,
    "unsigned bytes": lambda random, shape: random.integers(256, size=shape, dtype=np.uint8),
    "single precision": lambda random, shape: random.standard_normal(shape, np.float32),
    "real": lambda random, shape: random.standard_normal(shape),
    "of any magnitude": lambda random, shape: (
        random.standard_normal(shape) * 10.0 ** random.integers(-99, 99, shape)
    ),
}
FORMS = {
    "upper": np.triu,
    "lower": np.tril,
    "symmetric": lambda matrix: np.where(np.tri(len(matrix), dtype=bool), matrix, matrix.T),
    "by columns": lambda matrix: np.asfortranarray(np.triu(matrix)),
    "full": lambda matrix: matrix,
}


@contextmanager
def small_is_dense():
    with patch("gpu_ddts.core.triangles.LEAST_DENSE_PAIRS", 20), warnings.catch_warnings(action="ignore"):
        yield


def made(kind, matrix, fields):
    if kind == "ising":
        return Problem.ising(fields, matrix, sense="max", offset=2)
    return Problem.maxcut(matrix, offset=0.5) if kind == "maxcut" else Problem.qubo(matrix)


def assert_same(dense, listed):
    dense, listed = model_of(dense), model_of(listed)
    assert isinstance(dense, DenseModel) and not isinstance(listed, DenseModel)
    for bits in np.random.default_rng(0).integers(2, size=(3, SIZE), dtype=np.uint8):
        assert dense.value(bits) == listed.value(bits)
        assert type(dense.objective(bits)) is type(listed.objective(bits))
        gains, magnitudes = dense.flip_gains(bits)
        assert (abs(gains - listed.flip_gains(bits)[0]) <= 1e-13 * magnitudes).all()
    assert (dense.digest, dense.notes, dense.pass_work) == (listed.digest, listed.notes, listed.pass_work)
    assert dense.trivial_bound() == listed.trivial_bound()
    assert dense.target_tolerance(3) == listed.target_tolerance(3) and "terms" not in vars(dense)
    assert all(map(np.array_equal, dense.terms, listed.terms))


@given(
    st.sampled_from(["maxcut", "qubo", "ising"]),
    st.sampled_from(list(WEIGHTS)),
    st.sampled_from(list(FORMS)),
    st.sampled_from([None, "signs", "real"]),
    st.sampled_from([np.asarray, sparse.coo_array]),
    st.integers(0, 99),
)
def test_a_matrix_is_the_same_problem_as_its_list(kind, weights, form, field_weights, container, seed):
    random = np.random.default_rng(seed)
    form = "symmetric" if (kind, form) == ("maxcut", "full") else form
    matrix = FORMS[form](WEIGHTS[weights](random, (SIZE, SIZE)))
    if kind == "ising":
        np.fill_diagonal(matrix, 0)
    fields = field_weights and WEIGHTS[field_weights](random, SIZE)
    listed = made(kind, container(matrix), fields)
    with small_is_dense():
        dense = made(kind, container(matrix), fields)
    assert_same(dense, listed)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("weights", ["beyond a short", "real"])
def test_a_dimod_model_is_the_same_problem_as_its_list(vartype, weights):
    matrix = np.triu(WEIGHTS[weights](np.random.default_rng(0), (SIZE, SIZE)))
    bqm = dimod.BQM(np.diag(matrix), np.triu(matrix, 1), 3, vartype)
    bqm.relabel_variables({variable: f"x{SIZE - variable:02}" for variable in range(SIZE)})
    listed = load(bqm)
    with small_is_dense():
        assert_same(load(bqm), listed)


@given(st.lists(st.floats(-1e300, 1e300), min_size=10, max_size=10), st.integers(0, 31))
def test_the_sum_of_a_triangle_is_exact(weights, number):
    bits = (number >> np.arange(5) & 1).astype(np.uint8)
    pairs = zip(weights, *np.triu_indices(5, 1))
    expected = sum(Fraction(weight) * (1 if bits[i] == bits[j] else -1) for weight, i, j in pairs)
    assert exact_sum(np.array(weights), max(map(abs, weights)), FACTORS["ising"], bits) == expected


def test_a_large_array_is_copied_and_survives_a_pickle_and_further_rows():
    matrix = np.random.default_rng(0).standard_normal((740, 740))
    problem = Problem.qubo(matrix)
    solution = np.arange(740) % 2
    expected = problem.evaluate(solution)
    assert isinstance(model_of(problem), DenseModel) and expected == pytest.approx(
        solution @ matrix @ solution
    )
    matrix[:] = 0
    with_rows = pickle.loads(pickle.dumps(problem)).subject_to({0: 1, 1: 1}, upper=0, name="none")
    assert (with_rows.evaluate(solution), with_rows.violations(solution)) == (expected, {"none": 1})


@pytest.mark.parametrize(
    ("make", "place", "value", "message"),
    [
        (Problem.qubo, (5, 9), np.nan, "NaN or infinite"),
        (Problem.qubo, (5, 9), 1e308, "beyond the range"),
        (Problem.maxcut, (5, 9), 2, "symmetric or triangular"),
        (lambda matrix: Problem.ising(None, matrix), (5, 5), 1, "couples a spin to itself"),
        (lambda matrix: Problem.ising(np.ones(SIZE + 1), matrix), (5, 9), 1, "beyond the 37 rows"),
    ],
)
def test_a_mistake_in_a_matrix_has_its_usual_message(make, place, value, message):
    matrix = 1 - np.eye(SIZE)
    matrix[place] = value
    with small_is_dense(), pytest.raises(InputError, match=message):
        make(matrix)


def test_whole_numbers_beyond_a_double_stay_a_list():
    matrix = np.triu(np.full((SIZE, SIZE), 2**53 + 1))
    with small_is_dense():
        assert Problem.qubo(matrix).evaluate([1] * SIZE) == SIZE * (SIZE + 1) // 2 * (2**53 + 1)
