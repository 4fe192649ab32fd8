"""Recursive contraction, against brute force."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ddts.backends.contract import Recursion
from gpu_ddts.backends.lanes.cpu import run_here
from gpu_ddts.presolve.graphs.adjacency import Pinned
from gpu_ddts.search.plans.lane_schedules import words_of
from gpu_ddts.search.population.agreement import agreement
from gpu_ddts.search.population.contraction import contracted
from gpu_ddts.search.population.polish import polish
from gpu_ddts.search.population.recursion import merge, recombine
from ...helpers import SEEDS, all_sides, cuts, random_edges

GO = np.zeros(1, np.uint8)
HERE = partial(run_here, stop=GO)
RECURSION = Recursion(seed=1, sweeps=30, share=1.0)


def with_fields(seed, size, count, largest, has_fields=True):
    """Return edges whose last vertex, number `size`, is the reference."""
    return Pinned(random_edges(seed, size + has_fields, count, largest), size).edges


def with_reference(sides):
    return np.pad(sides, [(0, 0)] * (sides.ndim - 1) + [(0, 1)])


def random_sides(seed, count, size):
    return np.random.default_rng(seed).integers(2, size=(count, size), dtype=np.uint8)


@given(SEEDS, st.integers(2, 9), st.booleans(), st.integers(1, 31))
def test_a_contracted_graph_has_the_cuts_of_the_solutions_that_it_stands_for(seed, count, has_fields, most):
    edges = with_fields(seed, 30, 60, 10**12, has_fields)
    parents = random_sides(seed, count, 30)
    agreed = agreement(edges, words_of(parents), np.arange(count), most)
    coarse = contracted(edges, agreed)
    assert agreed.group[-1] == coarse.size - 1 and (coarse.tails < coarse.heads).all()
    flips = with_reference(random_sides(seed, 20, coarse.size - 1))
    lifted = agreed.base ^ flips[:, agreed.group]
    assert np.array_equal(cuts(edges, lifted) - cuts(edges, agreed.base), cuts(coarse, flips))

    voters = count if most == 31 else 2  # the two best lanes are never dropped
    carried = (agreed.words >> np.arange(voters, dtype=np.uint64)[:, None] & 1).astype(np.uint8)
    expected = cuts(edges, with_reference(parents[:voters]))
    assert np.array_equal(cuts(edges, agreed.base ^ carried[:, agreed.group]), expected)


def test_lanes_are_dropped_until_few_enough_groups_are_left():
    edges, words = with_fields(1, 500, 1500, 9), words_of(random_sides(1, 64, 500))
    counts = [len(agreement(edges, words, np.arange(64), most).words) for most in (501, 400, 200)]
    assert counts[0] == 501 and 200 < counts[1] <= 400 and 1 < counts[2] <= 200


@settings(max_examples=50)
@given(SEEDS, st.sampled_from([5, 10**12]))
def test_a_child_is_the_best_mixture_of_two_parents_or_better(seed, largest):
    edges = with_fields(seed, 13, 24, largest)
    parents = random_sides(seed, 2, 13)
    value, child = merge(edges, parents, RECURSION, HERE, GO)

    def status(sides):
        return sides[..., edges.tails] != sides[..., edges.heads]

    first, second = status(with_reference(parents))
    solutions = with_reference(all_sides(13))
    is_mixture = (status(solutions) == first)[:, first == second].all(axis=1)
    if 2 * np.count_nonzero(parents[0] == parents[1]) > 13:  # then what they share stays as it is
        is_mixture &= (solutions[:, :13] == parents[0])[:, parents[0] == parents[1]].all(axis=1)
    assert value == cuts(edges, with_reference(child)) >= cuts(edges, solutions[is_mixture]).max()


def test_merging_with_a_few_at_a_time_never_loses_and_uses_them_all():
    edges, parents = with_fields(1, 600, 1500, 9), random_sides(0, 10, 600)
    scores = [recombine(edges, parents[:count], 1, RECURSION, HERE, GO)[0] for count in (2, 5, 10)]
    assert (np.diff([cuts(edges, with_reference(parents[:2])).max(), *scores]) > 0).all()


def test_each_level_is_a_plan_with_a_smaller_graph_of_its_own():
    edges, plans = with_fields(1, 2000, 7000, 10**6), []
    recursion = RECURSION._replace(share=0.8)
    merge(edges, random_sides(0, 64, 2000), recursion, lambda plan: plans.append(plan) or HERE(plan), GO)
    sizes = np.array([edges.size, *(plan.graph.size for plan in plans)])
    assert len(plans) > 3 and (sizes[1:] <= 0.8 * sizes[:-1] + 1).all()


@pytest.mark.parametrize("levels", [0, 1, 2])
def test_a_recursion_that_is_stopped_gives_a_true_score_and_loses_nothing(levels):
    edges, parents = with_fields(1, 2000, 7000, 10**6), random_sides(0, 20, 2000)
    stop, plans = np.zeros(1, np.uint8), []

    def run_and_stop(plan):
        stop[0] = len(plans) == levels
        plans.append(plan)
        return run_here(plan, stop)

    value, child = merge(edges, parents, RECURSION._replace(share=0.8), run_and_stop, stop)
    assert len(plans) == levels + 1
    assert value == cuts(edges, with_reference(child)) >= cuts(edges, with_reference(parents)).max()


@given(SEEDS)
def test_the_polish_only_gains_and_leaves_the_reference(seed):
    edges = with_fields(seed, 12, 30, 10**15)
    side = with_reference(random_sides(seed, 1, 12)[0])
    before = cuts(edges, side)
    has_better_neighbour = (cuts(edges, side ^ np.eye(12, 13, dtype=np.uint8)) > before).any()
    value = polish(edges, side)
    assert value == cuts(edges, side) and side[12] == 0
    assert value > before if has_better_neighbour else value == before
