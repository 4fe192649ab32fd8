"""Proofs as a user gets them."""

import itertools
import math
from contextlib import nullcontext
from fractions import Fraction
from unittest.mock import patch

import dimod
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.subsolvers.proofs import attempts, solvers
from ...helpers import SEEDS, Model, never_tiny, random_graph, torus

WEIGHTS = {
    "ties": lambda random: int(random.choice([-1, 1])),
    "whole": lambda random: int(random.integers(-99, 100)),
    "reals": lambda random: random.standard_normal(),
    "decimals": lambda random: round(random.uniform(-0.4, 0.4), 1),
    "last bits": lambda random: random.choice([-1, 1]) * (1 + random.integers(4) * 2.0**-52),
    "wide": lambda random: random.standard_normal() * 10.0 ** random.choice([-20, 0, 20]),
    "huge": lambda random: int(random.choice([-1, 1])) * 10**30 + int(random.integers(3)),
    "fractions": lambda random: Fraction(int(random.integers(-3, 4)), int(random.choice([3, 7]))),
}


@st.composite
def models(draw, sizes):
    """Pieces that are apart, or that share a variable, with fields on some."""
    random, size = np.random.default_rng(draw(SEEDS)), draw(sizes)
    kind, weight = (
        draw(st.sampled_from(["maxcut", "qubo", "ising"])),
        WEIGHTS[draw(st.sampled_from([*WEIGHTS]))],
    )
    ends, terms = sorted({0, size, *draw(st.lists(st.integers(0, size), max_size=2))}), {}
    for first, end in itertools.pairwise(ends):
        piece, density = (
            range(max(first - draw(st.booleans()), 0), end),
            draw(st.sampled_from([1, 0.6, 0.25])),
        )
        has_fields = kind != "maxcut" and draw(st.booleans())
        pairs = [*itertools.combinations(piece, 2), *zip(piece, piece if has_fields else ())]
        terms |= {pair: weight(random) for pair in pairs if random.random() < density}
    return Model(kind, draw(st.sampled_from(["min", "max"])), size, terms, 3)


def best_values(model, count):
    """By brute force in doubles, and then exactly on all that those cannot rule out."""
    bits = np.arange(1 << model.size - (model.kind == "maxcut"))[:, None] >> np.arange(model.size) & 1
    values, matrix = 2 * bits - 1 if model.kind == "ising" else bits, np.zeros((model.size, model.size))
    for pair, weight in model.terms.items():
        matrix[pair] = weight
    pairs, sign = np.triu(matrix, 1), 1 if model.sense == "max" else -1
    scores = ((values @ pairs) * values).sum(axis=1) + values @ matrix.diagonal()
    if model.kind == "maxcut":
        scores = values @ (pairs + pairs.T).sum(axis=1) - 2 * scores
    near = sign * scores >= np.sort(sign * scores)[-count:][0] - 1e-12 * abs(matrix).sum()
    return (
        sorted(map(model.value, values[near].tolist()), reverse=sign > 0)[:count]
        if near.sum() < 600
        else None
    )


def check(model, top, seed):
    if (expected := best_values(model, top + 1)) is None:
        return None
    result = solve(model.problem(), top=top, seed=seed, device="cpu")
    assert result.optimal and result.top_proven and result.stop_reason == "optimal"
    assert [model.value(solution.tolist()) for _, solution in result.top] == expected[:top]
    mirrored = (solution ^ solution[0] * (model.kind == "maxcut") for _, solution in result.top)
    assert len({solution.tobytes() for solution in mirrored}) == len(result.top)
    assert result.all_optima == (top > 1 and expected.count(expected[0]) <= top)
    return result


TOPS = st.sampled_from([1, 1, 2, 5, 40])


@pytest.mark.parametrize("method", ["elimination", "branch and bound", "enumeration"])
@given(models(st.integers(2, 9)), TOPS, SEEDS, st.booleans())
def test_proofs_and_lists_are_those_of_brute_force(method, model, top, seed, is_presolved):
    with (
        nullcontext() if method == "enumeration" else never_tiny(),
        patch("gpu_ddts.presolve.reductions.pipeline.MAX_PASSES", 6 * is_presolved),
        patch.object(solvers, "QUICK_SIZE", 9 * (method == "elimination" and not is_presolved)),
        patch("gpu_ddts.subsolvers.proofs.parts.SMALL_BLOCK", 2),
        patch(
            "gpu_ddts.subsolvers.proofs.branch_and_bound.FIT_SECONDS",
            0 if method == "branch and bound" else 1,
        ),
        patch("gpu_ddts.subsolvers.proofs.variable_elimination.SOLUTION_SECONDS", 1e-4),
    ):
        assert check(model, top, seed)


@settings(max_examples=30)
@given(models(st.integers(17, 18)), TOPS, SEEDS)
def test_they_are_so_with_no_patch_beyond_16_variables(model, top, seed):
    check(model, top, seed)


@given(models(st.integers(8, 11)), SEEDS)
def test_ruling_out_rows_of_the_table_keeps_the_optimum(model, seed):
    with patch("gpu_ddts.subsolvers.small.screening.UNSCREENED_SIZE", 0):
        check(model, 1, seed)


def test_integers_that_have_several_patterns_are_listed_once():
    variables = [dimod.Integer(at, upper_bound=2) for at in range(9)]
    result = solve(sum((at + 1) * (x - 1) * (x - 1) for at, x in enumerate(variables)), top=12)
    assert [objective for objective, _ in result.top] == [0, 1, 1, 2, 2, 3, 3, 3, 3, 3, 3, 4]
    assert result.top_proven and result.all_optima


def test_real_weights_are_proven_on_what_presolve_leaves(monkeypatch):
    monkeypatch.setattr(attempts, "MAX_SIZE", 0)
    weights = np.random.default_rng(0).standard_normal(300)
    ring = Problem.maxcut({(at, (at + 1) % 300): weight for at, weight in enumerate(weights)})
    is_frustrated = np.count_nonzero(weights > 0) % 2
    result = solve(ring)
    assert result.optimal
    assert result.objective == math.fsum([*weights[weights > 0], -is_frustrated * abs(weights).min()])


def test_too_many_near_ties_give_no_proof():
    random = np.random.default_rng(0)
    weights = random.uniform(1, 2, 30)
    sides = [(0, 1), (1, 2), (0, 2)]
    triangles = {(3 * at + u, 3 * at + v): weight for at, weight in enumerate(weights) for u, v in sides}
    result = solve(Problem.maxcut(triangles))
    assert (result.stop_reason, result.optimal, result.top_proven) == ("exhausted", False, False)


@pytest.mark.parametrize(("problem", "best"), [("G11", 564), (torus(8, 1), 44)])
def test_a_thin_lattice_is_proven(problem, best):
    result = solve(problem, time_limit=60, device="cpu")
    assert (result.objective, result.stop_reason) == (best, "optimal")


def test_dense_blocks_are_proven_one_by_one():
    blocks = [np.triu(np.random.default_rng(seed).integers(-5, 6, (40, 40)), 1) for seed in range(6)]
    whole = np.zeros((6 * 39 + 1,) * 2, int)
    for at, block in enumerate(blocks):
        whole[39 * at : 39 * at + 40, 39 * at : 39 * at + 40] += block
    result = solve(Problem.maxcut(whole), time_limit=60, device="cpu")
    assert result.optimal and result.objective == sum(
        solve(Problem.maxcut(own), rounds=3).objective for own in blocks
    )


def test_a_proof_beside_the_search_ends_it(monkeypatch):
    problem = random_graph(1, 50, 600)
    best = solve(problem)
    monkeypatch.setattr(solvers, "BRIEF_SECONDS", 0)
    result = solve(problem, time_limit=60, device="cpu", top=3)
    assert (best.sweeps, best.rounds, best.optimal) == (0, 0, True) and result.moves > best.moves
    assert (result.objective, result.stop_reason, result.top_proven) == (best.objective, "optimal", True)


def test_with_rounds_only_prove_asks_for_a_proof():
    problem = random_graph(1, 40, 300)
    searched, proven = (
        solve(problem, rounds=3, prove=prove, seed=1, device="cpu") for prove in (False, True)
    )
    assert (searched.rounds, searched.stop_reason, searched.optimal) == (3, "rounds", False)
    assert (proven.bound, proven.optimal, proven.warnings) == (searched.objective, True, [])


def test_a_run_that_finds_no_proof_says_so_and_gives_a_bound():
    result = solve(load("G14"), prove=True, time_limit=0.5, device="cpu")
    assert (result.stop_reason, result.optimal) == ("time_limit", False) and result.bound >= 3064
    assert result.warnings == [f"the run ended without a proof; the best bound is {result.bound}"]


def test_different_seeds_reach_every_optimum():
    ring = Problem.ising(None, {(at, (at + 1) % 19): 1 for at in range(19)})
    assert len({solve(ring, seed=seed).solution.tobytes() for seed in range(300)}) == 38
    clique = Problem.maxcut(list(itertools.combinations(range(6), 2)))
    with never_tiny(), patch("gpu_ddts.presolve.reductions.pipeline.MAX_PASSES", 0):
        assert len({solve(clique, seed=seed).solution.tobytes() for seed in range(150)}) >= 10


@given(models(st.integers(1, 6)))
def test_the_trivial_bound_holds(model):
    stated = model_of(model.problem())
    assert stated.sign * stated.trivial_bound() >= stated.sign * model.ranked()[0]
