"""The search on weights that cannot be bit-sliced."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from gpu_ddts import Problem, solve
from gpu_ddts._problem import model_of
from gpu_ddts.backends.devices import CPU
from gpu_ddts.core.options import Options
from gpu_ddts.presolve.search_problems.graph import GraphProblem
from gpu_ddts.search.engine.preparation import inputs_for
from scripts.generators import real_weights
from scripts.generators.large_graphs import graph
from ...helpers import formulation_of, solve_on, torus

SEARCH_ALONE = frozenset({"proofs"})


def reweighted(problem, weights):
    tails, heads, _ = model_of(problem).terms
    return Problem.maxcut(sparse.coo_array((weights, (tails, heads)), (problem.variables,) * 2))


def arms_of(result):
    return [row["name"] for row in result.statistics if row["kind"] == "arm"]


@pytest.mark.parametrize("seed", range(3))
def test_it_reaches_the_proven_optimum_of_a_gaussian_torus_in_a_few_rounds(seed):
    problem = reweighted(torus(12, 1), np.random.default_rng(seed).standard_normal(288))
    proven = solve(problem, prove=True, seed=1)
    found = solve_on(CPU, problem, rounds=4, seed=seed, without=SEARCH_ALONE)
    assert proven.optimal and arms_of(found) == ["recursive annealing"]
    assert found.objective == proven.objective


def test_a_part_that_is_twelve_orders_lighter_is_still_solved():
    """Two tori, joined by a light edge. In 32 bits, the light one's weights would all be 1 or -1."""
    tails, heads, _ = model_of(torus(10, 1)).terms
    heavy, light = np.random.default_rng(0).integers(-9, 10, (2, 200)) | 1
    parts = [solve(reweighted(torus(10, 1), weights), prove=True) for weights in (heavy, light)]
    ends = np.r_[tails, tails + 100, 0], np.r_[heads, heads + 100, 100]
    problem = Problem.maxcut(sparse.coo_array((np.r_[heavy * 10**12, light, 1], ends), (200, 200)))
    without = SEARCH_ALONE | {"tabu search under rows", "DDTS"}
    found = solve_on(CPU, problem, rounds=8, seed=1, without=without)
    assert all(part.optimal for part in parts) and arms_of(found) == ["recursive annealing"]
    assert found.objective == parts[0].objective * 10**12 + parts[1].objective + 1


def test_elites_are_ranked_on_the_weights_that_the_kernels_graph_has_rounded():
    problem = graph("real", 300, 12)
    formulation = formulation_of(problem)
    sides = np.random.default_rng(0).integers(2, size=(2, formulation.problem.size), dtype=np.uint8)
    assert not formulation.problem.has_one_scale
    objectives = [Fraction(problem.evaluate(formulation.lift(side))) for side in sides]
    presolved = formulation.presolved
    unit = presolved.encoding.unit * presolved.reduction.unit
    difference = int(np.diff(formulation.problem.scores(sides))[0]) * unit
    assert float(difference) == pytest.approx(float(objectives[1] - objectives[0]), abs=1e-9)


@pytest.mark.parametrize("starts", [64, 200])
def test_threads_and_checkpoints_change_nothing(tmp_path, starts):
    problem = real_weights.named("ea3-9-1")
    options = {"seed": 1, "starts": starts, "device": "cpu"}
    for rounds in (1, 4, 7):
        resumed = solve(problem, rounds=rounds, threads=3, checkpoint=tmp_path / "state", **options)
    unbroken = solve(problem, rounds=7, threads=1, top=2, **options)
    assert np.array_equal(resumed.solution, unbroken.solution) and resumed.sweeps == unbroken.sweeps


def test_a_warm_start_is_reheated_first_and_never_lost():
    problem = real_weights.named("ea3-12-1")
    first = solve(problem, rounds=12, seed=1, device="cpu")
    again = solve_on(CPU, problem, rounds=1, seed=2)
    warm = solve(problem, rounds=6, seed=2, device="cpu", initial=first.solution)
    assert warm.objective <= first.objective < again.objective


@pytest.mark.slow
@pytest.mark.parametrize(("degree", "last"), [(6, "recursive annealing"), (30, "deep annealing")])
def test_a_large_graph_goes_on_with_byte_lanes_only_if_merging_pays(monkeypatch, tmp_path, degree, last):
    problem = graph("real", 16_000, degree)
    options = {"seed": 1, "starts": 64, "device": "cpu"}
    for rounds in (2, 3, 5):
        resumed = solve(problem, rounds=rounds, threads=5, checkpoint=tmp_path / "state", **options)
    unbroken = solve(problem, rounds=5, threads=1, **options)
    calls = {row["name"]: row["calls"] for row in unbroken.statistics}
    assert calls["merged deep anneals"] == 1 and calls[last] == (4 if last == "deep annealing" else 2)
    assert np.array_equal(resumed.solution, unbroken.solution)


def test_a_scaled_deep_layout_has_16_bit_fields_that_keep_the_true_gains():
    searched = formulation_of(graph("real", 16_000, 8)).problem
    layout = inputs_for(searched, Options(rounds=1), 1).layout("deep")
    assert layout.bias.dtype == np.int16
    size = len(layout.vertex)
    pulls = sparse.csr_array((layout.weights.astype(int), layout.neighbours, layout.offsets), (size, size))
    assert (abs(pulls).sum(axis=0) + abs(layout.bias - pulls.sum(axis=0)) < 1 << 15).all()

    side = np.random.default_rng(0).integers(2, size=searched.size)
    is_live = layout.vertex < searched.size
    fields = (layout.bias - 2 * (side.take(layout.vertex, mode="clip") @ pulls))[is_live]
    offsets, neighbours, weights, field = searched.graph
    matrix = sparse.csr_array((weights.astype(int), neighbours, offsets), (searched.size,) * 2)
    true_fields = (field + matrix @ (1 - 2 * side))[layout.vertex[is_live]]
    assert (np.sign(fields) == np.sign(true_fields)).mean() > 0.998


@pytest.mark.parametrize(("spread", "has_rows"), [(0.5, False), (0.01, True)])
def test_sparse_conflicts_get_rows_only_if_their_rewards_are_nearly_equal(spread, has_rows):
    random = np.random.default_rng(0)
    pairs = {(i, j): 4.0 for i, j in np.sort(random.integers(400, size=(1600, 2))).tolist() if i < j}
    rewards = {(i, i): -random.uniform(1 - spread, 1 + spread) for i in range(400)}
    problem = Problem.qubo(pairs | rewards)
    assert isinstance(formulation_of(problem).problem, GraphProblem) != has_rows
    chosen = solve(problem, rounds=3, seed=1, device="cpu").solution
    assert not any(chosen[i] and chosen[j] for i, j in pairs)
