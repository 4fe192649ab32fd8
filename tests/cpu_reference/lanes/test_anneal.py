"""Byte lanes: their rounded rows, their temperatures, and their exact scores."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cpu_reference.lanes.anneal import anneal
from cpu_reference.lanes.layout import lay_out
from cpu_reference.lanes.records import CHUNK, ROUNDINGS, SHORT
from cpu_reference.lanes.thresholds import LEVELS_PER_OCTAVE, UNIT_LEVEL
from cpu_reference.plain import lanes as plain
from cpu_reference.support.graph import Edges
from cpu_reference.support.rules import HEAT_BITS, LANE_SCHEDULE, LANES
from gpu_ddts.backends.lanes.layout import edges_of
from gpu_ddts.backends.lanes.samples import lane_plan
from gpu_ddts.backends.samples import random_graph
from ...helpers import SEEDS, all_sides, cuts

pytestmark = pytest.mark.slow

GO = np.zeros(1, np.uint8)
BITS = np.arange(LANES, dtype=np.uint64)[:, None]
NEVER = 1 << 40


def spread_edges(random, size, degree, orders):
    """Return a graph with fields, whose weights span so many orders of magnitude."""
    edges = edges_of(random_graph(random, size, degree, 9))
    factors = 10 ** random.integers(orders + 1, size=len(edges.weights))
    return edges._replace(weights=edges.weights * factors)


def sides_of(words):
    return (words >> BITS & 1).astype(np.uint8)


def annealed(layout, schedule, start):
    words, scores = np.empty_like(start), np.empty(LANES, np.int64)
    anneal(layout, schedule, start, words, scores, GO)
    return sides_of(words), scores


def at_one_heat(key, sweeps, heat):
    level = int(heat * (1 << HEAT_BITS))
    return np.array([(key, 0, sweeps, 0, level, level, NEVER)], LANE_SCHEDULE)[0]


def weights_of(layout, position):
    """Return the row's rounded weights [entry, rounding]."""
    row = layout.rows[position]
    entries = layout.entries[row["begin"] : row["end"]]
    return entries["weights"].copy().view(np.int8).reshape(-1, ROUNDINGS).astype(int)


@settings(max_examples=40)
@given(SEEDS, st.integers(2, 200), st.integers(1, 70), st.sampled_from([0, 3, 12]), st.integers(1, 14))
def test_each_lane_equals_the_plain_kernel_and_has_its_exact_score(seed, size, degree, orders, sweeps):
    random = np.random.default_rng(seed)
    edges = spread_edges(random, size, degree, orders)
    layout, plan = lay_out(edges), lane_plan(random, size, 1, sweeps)
    expected, expected_scores = sides_of(plan.words[0]), np.empty(LANES, np.int64)
    plain.anneal(layout, plan.schedules[0], expected, expected_scores)
    sides, scores = annealed(layout, plan.schedules[0], plan.words[0])
    assert np.array_equal(sides, expected) and np.array_equal(scores, expected_scores)
    assert np.array_equal(scores, cuts(edges, sides))
    assert np.array_equal(sides[[9, 63]], sides_of(plan.words[0])[[9, 63]])  # those lanes are kept


@given(SEEDS, st.integers(2, 150), st.integers(1, 70), st.sampled_from([0, 3, 12]))
def test_no_sum_of_a_row_can_overflow(seed, size, degree, orders):
    layout = lay_out(spread_edges(np.random.default_rng(seed), size, degree, orders))
    for position, row in enumerate(layout.rows):
        weights = weights_of(layout, position)
        if row["shift"] == SHORT:
            field = np.array([row["bias"]]).view(np.int8) - weights.sum(axis=0)
            assert (abs(field) + abs(weights).sum(axis=0) <= 127).all()
        else:
            assert (abs(weights).reshape(-1, CHUNK, ROUNDINGS).sum(axis=1) <= 127).all()
            assert (abs(weights).sum(axis=0) < 32_700).all()


def test_the_roundings_of_a_weight_differ_and_their_mean_is_within_a_quarter():
    weights = np.random.default_rng(0).integers(-(10**9), 10**9, 6)
    star = Edges(8, np.zeros(6, np.int32), np.arange(1, 7, dtype=np.int32), weights)
    layout = lay_out(star)
    rounded = weights_of(layout, list(layout.vertex).index(0))
    assert abs(rounded.mean(axis=1) - weights * 125.9 / abs(weights).sum()).max() <= 0.25
    assert np.ptp(rounded, axis=1).max() == 1


def test_a_hub_whose_weights_round_to_less_than_one_still_follows_its_neighbours():
    """Each of 50,000 leaves is held on side 1 by its field, and repels the hub."""
    leaves = np.arange(1, 50_001, dtype=np.int32)
    ends = np.r_[0 * leaves, leaves], np.r_[leaves, 0 * leaves + 50_001]
    edges = Edges(50_002, *ends, np.repeat([1, 9], 50_000))
    plan = lane_plan(np.random.default_rng(0), 50_001, 1, 1)
    sides, scores = annealed(lay_out(edges), at_one_heat(1, 3, 0), plan.words[0])
    assert not sides[:, 0].any() and set(scores) == {500_000}


def test_without_heat_it_only_improves():
    random = np.random.default_rng(0)
    edges, start = spread_edges(random, 60, 4, 0), lane_plan(random, 60, 1, 1).words[0]
    _, scores = annealed(lay_out(edges), at_one_heat(1, 30, 0), start)
    assert (scores > cuts(edges, sides_of(start))).all()


@pytest.mark.parametrize("size", [5, 12], ids=["short rows", "long rows"])
def test_where_all_vertices_are_alike_it_samples_the_boltzmann_distribution(size):
    tails, heads = (ends.astype(np.int32) for ends in np.triu_indices(size, 1))
    edges = Edges(size + 1, tails, heads, np.random.default_rng(1).choice([-1000, 1000], len(tails)))
    layout = lay_out(edges)
    row = layout.rows[0]
    assert (row["shift"] == SHORT) == (size == 5)
    scale = abs(weights_of(layout, 0)[: size - 1]).mean() / 1000 / 2 ** max(row["shift"], 0)
    heat = 2 ** ((row["level"] - UNIT_LEVEL) / LEVELS_PER_OCTAVE) / scale / 2
    assert heat == pytest.approx(1000 * (size - 1) ** 0.5 / 2, rel=0.05)  # half the norm

    start = lane_plan(np.random.default_rng(0), size, 1, 1).words[0]
    seen = [annealed(layout, at_one_heat(key, 30, 0.5), start)[1] for key in range(100)]
    energies = cuts(edges, all_sides(size + 1))
    expected = np.average(energies, weights=np.exp(energies / heat))
    assert abs(np.mean(seen) - expected) < 0.06 * np.std(seen)


def test_no_colour_holds_both_ends_of_an_edge():
    edges = spread_edges(np.random.default_rng(0), 200, 9, 2)
    layout = lay_out(edges)
    colour = np.append(np.searchsorted(layout.colours, np.argsort(layout.vertex), side="right"), -1)
    assert (colour[edges.tails] != colour[edges.heads]).all()
