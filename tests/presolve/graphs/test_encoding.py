import numpy as np
import pytest
from hypothesis import given, settings

from gpu_ddts._problem import model_of
from gpu_ddts.presolve.graphs.encoding import encode
from gpu_ddts.presolve.scaling.scaler import MAX_TOTAL, to_integers
from ...helpers import all_sides, cuts, models


@settings(max_examples=200)
@given(models(most=6))
def test_the_cut_is_the_objective_up_to_a_constant(model):
    problem = model.problem()
    encoding = encode(model_of(problem))
    sides = all_sides(encoding.edges.size)
    values = [
        model.value(model_of(problem).values(side[: model.size] ^ side[model.size :].sum(dtype=np.uint8)))
        for side in sides
    ]
    gains = [model_of(problem).sign * (value - values[0]) for value in values]
    assert encoding.exact and gains == [encoding.unit * int(cut) for cut in cuts(encoding.edges, sides)]


@pytest.mark.parametrize("factor", [1e-9, 0.1, 1 / 3, 1e9, 1e200])
def test_a_common_unit_is_found(factor):
    assert to_integers(np.array([6, -4, 10, 2002]) * factor).integers.tolist() == [3, -2, 5, 1001]


@pytest.mark.parametrize(
    ("weights", "exact"),
    [([0.4], True), ([0.5, -1.25], True), ([0.1, 0.3], False), ([1e-40, 1.0], False), ([np.pi, 1.0], False)],
)
def test_exactness_is_claimed_only_where_it_holds(weights, exact):
    assert to_integers(np.array(weights)).exact == exact


def test_extreme_weights_keep_their_sign_and_fit():
    for weights in (np.array([1e300, -1e-300, 1.5]), np.array([2**80 + 1, -3, 2**70], object)):
        scaled = to_integers(weights)
        assert np.sign(scaled.integers).tolist() == [1, -1, 1] and not scaled.exact
        assert np.abs(scaled.integers).sum() <= MAX_TOTAL
