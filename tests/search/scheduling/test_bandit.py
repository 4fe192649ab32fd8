import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_ddts.search.scheduling.bandit import Bandit


def played(bandit, scores, turns=1000):
    for _ in range(turns):
        arm = bandit.choose()
        bandit = bandit.after(arm, 1, scores[arm])
    return bandit


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=5))
def test_each_trailing_arm_gets_its_share_of_a_leaders_work(scores):
    bandit = played(Bandit.of(len(scores), 0.1), scores)
    expected = [max(bandit.work) * (1 if score == max(scores) else 0.1) for score in scores]
    assert bandit.work == pytest.approx(expected, abs=1.01)


def test_a_favourite_leads_only_while_it_ties():
    assert played(Bandit.of(2, 0.1, favourite=1), [5, 5]).work == pytest.approx((91, 909), abs=1)
    assert played(Bandit.of(2, 0.1, favourite=1), [6, 5]).work == pytest.approx((909, 91), abs=1)


def test_a_trailing_arm_waits_until_it_is_owed_its_least_work():
    bandit = Bandit.of(2, 0.1).after(0, work=100, score=1)
    assert (bandit.credit(0), bandit.credit(1)) == (None, pytest.approx(10))
    assert (bandit.choose([50, 9]), bandit.choose([50, 11])) == (1, 0)


def test_an_arm_on_trial_leads_only_where_no_other_ties():
    bandit = Bandit(0.1, (1.0, 1.0, 1.0), (5, 5, 5), on_trial=(1,))
    assert (bandit.leaders(), bandit.after(1, score=6).leaders()) == ([0, 2], [1])


def test_the_share_of_an_arm_on_trial_falls_with_its_work():
    bandit = Bandit(0.1, (100.0, 30.0, 30.0), (9, 5, 5), on_trial=(1, 2), trial_work=(5.0, 50.0))
    assert (bandit.choose(), bandit.after(2, 30).choose()) == (2, 0)
