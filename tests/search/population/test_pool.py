import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_ddts.search.population.pool import Pool
from ...helpers import SEEDS


@given(SEEDS, st.booleans())
def test_the_pool_holds_the_best_distinct_solutions(seed, symmetric):
    random = np.random.default_rng(seed)
    sides = random.integers(2, size=(40, 5), dtype=np.uint8)
    identity = (sides ^ sides[:, :1] if symmetric else sides) @ (1 << np.arange(5))
    scores, pool = random.permutation(32)[identity], Pool.empty(5, symmetric)
    for first in range(0, 40, 10):
        pool, _ = pool.admit(scores[first : first + 10], sides[first : first + 10], 8)
    assert pool.scores.tolist() == sorted(set(scores.tolist()), reverse=True)[:8]


def test_elite_frequencies_count_aligned_solutions():
    sides = np.array([[1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 0, 1, 1, 1], [1, 0, 0, 0, 0]], np.uint8)
    pool, admitted = Pool.empty(5, True).admit(np.array([9, 8, 9, 7]), sides, 8)
    assert admitted.tolist() == [0, 1, 3]  # the third is the complement of the first
    assert (pool.memory().elite_frequency.tolist(), pool.memory().voters) == ([3, 2, 0, 0, 1], 3)


def test_a_solution_too_near_a_better_one_stays_out():
    sides = np.array([[0] * 8, [1] + [0] * 7, [1] * 3 + [0] * 5], np.uint8)
    pool, _ = Pool.empty(8, False).admit(np.array([3, 2, 1]), sides, 8, radius=2)
    assert pool.scores.tolist() == [3, 1]
