import numpy as np
import pytest
from hypothesis import given

from cpu_reference.support.rules import COPY, CROSS, PERTURB, RANDOM, TRAJECTORY
from cpu_reference.support.start import Memory, diversity_scores, draw_ranks, rank_distribution, start
from ...helpers import SEEDS


def started(memory, frequency=None, count=1, **fields):
    size, rules = memory.elites.shape[1], np.zeros(count, TRAJECTORY)
    for name, value in {"key": np.arange(count), **fields}.items():
        rules[name] = value
    frequency = np.zeros(size, np.uint16) if frequency is None else frequency
    sides = np.empty((count, size), np.uint8)
    start(rules, memory, np.tile(frequency, (count, 1)), rank_distribution(size), sides)
    return sides


def memory_of(seed, size=100):
    elites = np.random.default_rng(seed).integers(2, size=(8, size), dtype=np.uint8)
    return Memory(elites, elites.sum(axis=0, dtype=np.int32), 8)


@given(SEEDS)
def test_scores_follow_the_published_formula(seed):
    ones, flips = memory_of(seed).elite_frequency, np.random.default_rng(seed).integers(1, 65536, 100)
    published = ones * (8 - ones) / 8**2 + 0.3 * (1 - flips / flips.max())
    scores = diversity_scores(ones, 8, flips.astype(np.uint16))
    assert scores / (10 * 8**2 * flips.max()) == pytest.approx(published)


def test_a_rank_is_drawn_in_proportion_to_its_power_of_minus_1_2():
    distribution, weights = rank_distribution(20), np.arange(1, 21) ** -1.2
    drawn = np.zeros((20_000, 20), bool)
    for key, row in enumerate(drawn):
        draw_ranks(np.uint64(key), 1, distribution, row)
    assert drawn.mean(axis=0) == pytest.approx(weights / weights.sum(), abs=0.01)


def test_perturbation_flips_so_many_distinct_vertices_and_prefers_high_scores():
    memory, frequency = memory_of(1), np.random.default_rng(2).integers(50, size=100).astype(np.uint16)
    flipped = started(memory, frequency, 400, start=PERTURB, parent=3, flips=25) != memory.elites[3]
    by_rank = flipped.mean(axis=0)[np.argsort(-diversity_scores(memory.elite_frequency, 8, frequency))]
    assert (flipped.sum(axis=1) == 25).all()
    assert by_rank[:3].min() > 0.9 and by_rank[50:].max() < 0.2 and by_rank.min() > 0


def test_copies_crosses_and_random_starts():
    memory = memory_of(4, 1000)
    parent = memory.elites[1]
    mate = min(memory.elites[2], memory.elites[2] ^ 1, key=lambda own: (own != parent).sum())
    assert np.array_equal(started(memory, start=COPY, parent=1)[0], parent)
    child = started(memory, start=CROSS, parent=1, mate=2, mirror=1)[0]
    assert np.array_equal(child[parent == mate], parent[parent == mate])
    assert (child == parent)[parent != mate].mean() == pytest.approx(0.5, abs=0.08)
    memory.elites[2] ^= 1
    assert np.array_equal(started(memory, start=CROSS, parent=1, mate=2, mirror=1)[0], child)
    first, second = started(memory, count=2, start=RANDOM)
    assert (first.mean(), (first == second).mean()) == pytest.approx((0.5, 0.5), abs=0.06)
