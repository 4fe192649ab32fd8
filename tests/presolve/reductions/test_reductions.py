import numpy as np
from hypothesis import given, settings

from cpu_reference.support.graph import Edges
from gpu_ddts import load
from gpu_ddts._problem import model_of
from gpu_ddts.presolve.graphs.edges import contract
from gpu_ddts.presolve.graphs.encoding import encode
from gpu_ddts.presolve.reductions.blocks import solve_easy_blocks
from gpu_ddts.presolve.reductions.eliminate import eliminate, restore
from gpu_ddts.presolve.reductions.pipeline import presolve
from ...helpers import SEEDS, all_sides, cuts, random_edges, small_edges


def optimum(edges):
    return cuts(edges, all_sides(edges.size)).max()


@settings(max_examples=400)
@given(small_edges())
def test_elimination_keeps_the_optimum_and_all_differences(edges):
    remainder, elimination = eliminate(edges)
    sides = all_sides(remainder.size)
    lifted = cuts(edges, np.array([restore(elimination, side, 5) for side in sides]))
    assert lifted.max() == optimum(edges)
    assert np.array_equal(2 * (lifted - lifted[0]), cuts(remainder, sides))


@settings(max_examples=300)
@given(small_edges(14))
def test_presolve_solves_tiny_graphs_outright(edges):
    reduction = presolve(edges)
    assert len(reduction.remainder.weights) == 0
    assert cuts(edges, reduction.lift(np.zeros(reduction.remainder.size, np.uint8))) == optimum(edges)


@given(small_edges(14))
def test_blocks_alone_keep_the_optimum(edges):
    if len(edges.weights):
        group, count, base = solve_easy_blocks(edges)
        assert len(contract(edges, group, count, base).weights) == 0
        assert cuts(edges, base) == optimum(edges)


def test_small_blocks_at_cut_vertices_leave_a_large_one():
    core, blocks = random_edges(0, 60, 600), [random_edges(seed, 9, 34) for seed in range(3)]
    tails, heads = (
        np.concatenate([core[end], *(block[end] + 59 + 8 * k for k, block in enumerate(blocks))])
        for end in (1, 2)
    )
    edges = Edges(84, tails, heads, np.concatenate([part.weights for part in (core, *blocks)]))
    reduction = presolve(edges)
    assert reduction.remainder.size == 60
    side = reduction.lift(np.random.default_rng(0).integers(2, size=60, dtype=np.uint8))
    assert cuts(edges, side) == cuts(core, side[:60]) + sum(map(optimum, blocks))


@given(SEEDS)
def test_lifting_is_exact_in_its_unit_and_never_loses_what_projection_kept(seed):
    edges = random_edges(seed, 150, 380, 4)
    reduction, side = presolve(edges), np.random.default_rng(seed).integers(2, size=150, dtype=np.uint8)
    projected = reduction.project(side)
    gained = cuts(edges, reduction.lift(projected)) - cuts(edges, reduction.lift(0 * projected))
    assert gained == reduction.unit * int(cuts(reduction.remainder, projected))
    assert np.array_equal(reduction.project(reduction.lift(projected)), projected)


@given(small_edges(9), SEEDS)
def test_a_contracted_cut_is_the_gain_of_flipping_its_groups(edges, seed):
    random = np.random.default_rng(seed)
    group = random.integers(4, size=edges.size, dtype=np.int32)
    base = random.integers(2, size=edges.size, dtype=np.uint8)
    expected = cuts(edges, base ^ all_sides(4)[:, group]) - cuts(edges, base)
    assert np.array_equal(cuts(contract(edges, group, 4, base), all_sides(4)), expected)


def test_g70_shrinks_as_far_as_the_degree_rules_alone_take_it():
    assert presolve(encode(model_of(load("G70"))).edges).remainder.size <= 1426


def test_an_unfrustrated_lattice_is_solved():
    assert len(presolve(encode(model_of(load("G48"))).edges).remainder.weights) == 0
