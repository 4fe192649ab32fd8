import itertools
from unittest.mock import patch

import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

from gpu_ddts import InputError, Problem
from ..helpers import REALS, models

MATRICES = arrays(np.int64, (4, 4), elements=st.integers(-9, 9))
BITS = np.array(list(itertools.product((0, 1), repeat=4)))


def forms(matrix):
    entries = {(i, j): matrix[i, j] for i in range(4) for j in range(4)}
    triples = [(*pair, weight) for pair, weight in entries.items()]
    return [
        matrix,
        matrix.astype(np.int8),
        matrix / 1,
        sparse.csr_array(matrix),
        sparse.coo_matrix(matrix),
        entries,
        triples,
    ]


def values(problem, solutions=BITS):
    return [problem.evaluate(x) for x in solutions]


@given(MATRICES)
def test_every_form_of_q_means_x_q_x(matrix):
    expected = [x @ matrix @ x + 3 for x in BITS]
    upper = np.triu(matrix) + np.tril(matrix, -1).T
    for form in (*forms(matrix), upper, (matrix + matrix.T) / 2):
        assert values(Problem.qubo(form, offset=3)) == expected


@given(MATRICES)
def test_every_form_of_an_ising_model(matrix):
    fields, couplings, spins = matrix.diagonal(), matrix - np.diag(matrix.diagonal()), 2 * BITS - 1
    for form, h in zip(forms(couplings), itertools.cycle([fields, list(fields), dict(enumerate(fields))])):
        assert values(Problem.ising(h, form), spins) == [fields @ s + s @ couplings @ s for s in spins]


@given(MATRICES)
def test_every_form_of_a_graph(matrix):
    upper = np.triu(matrix, 1)
    both, expected = upper + upper.T, [(upper * (x[:, None] != x)).sum() for x in BITS]
    graphs = [
        networkx.from_numpy_array(both, create_using=kind) for kind in (networkx.Graph, networkx.DiGraph)
    ]
    for form in (*forms(upper), *forms(both), *graphs):
        assert values(Problem.maxcut(form)) == expected


@given(models(REALS, most=4))
def test_real_objectives_are_correctly_rounded(model):
    problem = model.problem()
    for x in itertools.product((-1, 1) if model.kind == "ising" else (0, 1), repeat=model.size):
        assert problem.evaluate(x) == float(model.value(x))


def test_any_hashable_is_a_label():
    labels = ["a", 3, (1, "x"), frozenset({2}), None, 2.5]
    problem = Problem.maxcut(list(itertools.pairwise(labels)))
    assert set(problem.labels) == set(labels)
    assert problem.evaluate({label: at % 2 for at, label in enumerate(labels)}) == 5


def test_a_problem_does_not_change_with_its_source():
    matrix = np.array([[1.5, 2], [0, 3]])
    problem = Problem.qubo(matrix)
    matrix[:] = 0
    assert problem.evaluate([1, 1]) == 6.5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Problem.qubo(np.ones((2, 3))), "square"),
        (lambda: Problem.qubo({(0, 1): float("nan")}), "NaN"),
        (lambda: Problem.qubo({(0, 1): 1}, offset=float("inf")), "infinite"),
        (lambda: Problem.qubo({(0, 1): "2"}), "real number"),
        (lambda: Problem.qubo(np.ones((2, 2)) * 1j), "real number"),
        (lambda: Problem.qubo({(0, 1, 2): 1}), "pair"),
        (lambda: Problem.qubo([[0, 1, 2], [1, 2, 3], [0, 2, 4]]), "numpy.array"),
        (lambda: Problem.qubo(np.full((3, 3), 1e308)), "range"),
        (lambda: Problem.qubo({}, sense="up"), "sense"),
        (lambda: Problem.maxcut(np.array([[0, 1], [2, 0]])), "symmetric"),
        (lambda: Problem.maxcut(sparse.coo_array((10**12, 10**12))), "limit"),
        (lambda: Problem.ising(None, {(1, 1): 2}), "itself"),
        (lambda: Problem.ising([1, 2, 3], np.zeros((2, 2))), "beyond"),
        (lambda: Problem.ising([1], {}).evaluate([0]), "-1 or 1"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@given(st.one_of(models(), models(st.floats(-1e300, 1e300))))
def test_the_kernel_for_large_problems_evaluates_exactly_too(model):
    problem, x = model.problem(), [1 if i % 3 else -(model.kind == "ising") for i in range(model.size)]
    expected = problem.evaluate(x)
    with patch("gpu_ddts.core.model.COMPILED_TERMS", 0):
        assert problem.evaluate(x) == expected
