"""The bytes of a dense graph, the sums of its rows and its spectrum. Expected values come from numpy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cpu_reference.dense.dynamics import LEVELS, MODE_BITS, ONE, dynamics_of
from cpu_reference.dense.fields import MAX_FACTOR, fields_of
from cpu_reference.dense.layout import MASS_BITS, lay_out
from cpu_reference.plain.dense import weights_of
from cpu_reference.support.graph import MatrixGraph
from gpu_ddts.backends.dense_annealing.samples import CHECKED_SHAPES, random_input

SIZE = 320


def layout_of(upper):
    upper = np.triu(upper, 1)
    matrix = (upper + upper.T).astype(np.int8 if abs(upper).max() < 128 else np.int32)
    strength = int(abs(matrix.astype(np.int64)).sum(axis=1).max())
    return lay_out(
        MatrixGraph(matrix, np.zeros(SIZE, np.int32), matrix.sum(axis=1), SIZE**2, strength)
    ), matrix


@pytest.mark.parametrize("outlier", [1, 300])
def test_outliers_neither_are_clipped_nor_coarsen_the_other_weights(outlier):
    weights = np.rint(1000 * np.random.default_rng(0).standard_normal((SIZE, SIZE)))
    weights[3, 100:110] *= outlier
    layout, matrix = layout_of(weights)
    rounded = weights_of(layout)
    step = (matrix * rounded).sum() / (rounded**2).sum()
    assert step < 60 and abs(matrix - step * rounded).max() < step
    assert (len(layout.excess) > 10) == (outlier > 1)


@pytest.mark.parametrize("factor", [3, 12])
def test_the_mass_of_a_hub_follows_its_weights_and_its_outliers(factor):
    weights = np.rint(1000 * np.random.default_rng(0).standard_normal((SIZE, SIZE)))
    weights[0, :60] *= factor
    layout, matrix = layout_of(weights)
    norms = np.linalg.norm(matrix, axis=1)
    assert layout.masses / layout.masses[-1] == pytest.approx(norms / norms[-1], rel=0.03)
    assert layout.masses[0] > 1.3 * 2**MASS_BITS


@given(st.integers(0, 99), st.sampled_from([1, 127, 10**5]), st.booleans())
def test_rows_add_up_exactly_even_if_all_are_at_their_largest(seed, largest, is_extreme):
    random = np.random.default_rng(seed)
    weights = random.integers(largest if is_extreme else -largest, largest + 1, (SIZE, SIZE))
    weights[0, 1] *= 1 if largest < 128 else 50
    layout, _ = layout_of(weights)
    factors = random.integers(MAX_FACTOR if is_extreme else -MAX_FACTOR, MAX_FACTOR + 1, SIZE, np.int16)
    assert (fields_of(layout, factors, 5).local == weights_of(layout) @ factors + 5).all()


@pytest.mark.parametrize("least", [-50, 1])
def test_the_forces_follow_the_largest_eigenvalue_and_only_weights_of_one_sign_are_stiff(least):
    layout, matrix = layout_of(np.random.default_rng(0).integers(least, 51, (SIZE, SIZE)))
    values, vectors = np.linalg.eigh(-matrix.astype(np.float64))
    dynamics = dynamics_of(layout)
    estimate = dynamics.squared_step * 2.0**dynamics.force_shift / (LEVELS * dynamics.pull[0])
    assert estimate == pytest.approx(values[-1], rel=0.1) and dynamics.squared_step > ONE
    overlap = abs(vectors[:, 0] @ dynamics.mode) / (SIZE**0.5 * 2**MODE_BITS)
    assert overlap == pytest.approx(float(least > 0), abs=0.01)


@pytest.mark.parametrize("shape", CHECKED_SHAPES, ids=str)
def test_the_cases_that_check_a_gpu_have_what_they_are_named_for(shape):
    inputs = random_input(np.random.default_rng(0), *shape)
    assert inputs.layout("bifurcation").softening > 0
    assert (len(inputs.layout("dense_annealing").in_bytes.excess) > 0) == (shape[0] == "heavy tails")
