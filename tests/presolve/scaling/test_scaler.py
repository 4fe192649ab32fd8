import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_ddts.presolve.scaling.scaler import MAX_TOTAL, to_fit, to_integers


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


@given(st.lists(st.integers(-(10**12), 10**12).filter(bool), min_size=1, max_size=9), st.integers(20, 10**13))
def test_weights_are_rounded_only_to_fit_and_by_less_than_a_unit(weights, limit):
    scaled = to_fit(np.array(weights), sum(map(abs, weights)), limit)
    errors = [abs(weight - own * scaled.unit) for weight, own in zip(weights, scaled.integers.tolist())]
    assert np.abs(scaled.integers).sum() <= limit and max(errors) < scaled.unit
    assert scaled.exact == (sum(map(abs, weights)) <= limit * int(np.gcd.reduce(np.abs(weights))))
    assert not (scaled.exact and any(errors))
