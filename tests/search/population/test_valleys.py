import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_ddts.search.population.pool import Pool
from gpu_ddts.search.population.valleys import CAPACITY, Valleys

SIDES = np.random.default_rng(0).integers(2, size=(40, 480), dtype=np.uint8)


def valleys_of(scores):
    found = Pool(np.array(scores), SIDES[: len(scores)], True)
    return Valleys.of(found[:0]).join(found)


def near(number, score):
    """The mirror image of a solution, but for a few vertices."""
    return Pool(np.array([score]), SIDES[[number]] ^ (np.arange(480) > 5), True)


def test_turns_fall_with_the_place_and_equal_scores_share_one():
    valleys, _ = valleys_of([9, 8, 8, 7]).choose(90, 0)
    assert valleys.reheats.tolist() == [40, 20, 20, 10]


def test_a_valley_keeps_its_count_until_it_is_improved_and_then_catches_up():
    valleys, _ = valleys_of([9, 7]).choose(30, 0)
    assert valleys.join(near(1, 7)).reheats.tolist() == [20, 10]
    improved = valleys.join(near(1, 8))
    assert improved.pool.scores.tolist() == [9, 8] and improved.choose(10, 0)[1].tolist() == [1] * 10


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=40), st.integers(1, 30), st.data())
def test_one_wide_round_chooses_as_many_narrow_ones_do_and_none_that_is_too_poor(scores, count, data):
    valleys, least = valleys_of(scores), data.draw(st.sampled_from(scores))
    assert valleys.pool.scores.tolist() == sorted(scores, reverse=True)[:CAPACITY]
    at_once, chosen = valleys.choose(count, least)
    assert valleys.pool.scores[chosen].min() >= least
    for number in chosen:
        valleys, (single,) = valleys.choose(1, least)
        assert single == number
    assert valleys.reheats.tolist() == at_once.reheats.tolist()
