import json
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.presolve.graphs.encoding import encode
from gpu_ddts.presolve.penalties.conflicts import lowered
from ...helpers import SEEDS, all_sides, cli, cuts, formulation_of

KNAPSACK = Path(__file__).parents[2] / "data" / "cases" / "knapsack.lp"
SEARCH = {"rounds": 16, "starts": 64, "device": "cpu"}


def energies(matrix, sides):
    return ((sides @ matrix) * sides).sum(axis=-1)


def squares(rows, totals, penalty):
    """As a matrix, without the constant."""
    return penalty * (rows.T @ rows - 2 * np.diag(totals @ rows))


def census(problem):
    recovered = getattr(formulation_of(problem), "rows", None)
    return recovered and recovered.census()


@settings(max_examples=300)
@given(SEEDS, st.integers(2, 9))
def test_lowering_penalties_keeps_the_optimum_and_repair_loses_nothing(seed, size):
    random = np.random.default_rng(seed)
    matrix = random.integers(-9, 6, (size, size)) * (random.random((size, size)) < 0.4)
    matrix += np.triu(random.choice([0, 0, 12, 500], (size, size)), 1) - np.diag(random.integers(1, 20, size))
    edges, sides = encode(model_of(Problem.qubo(matrix))).edges, all_sides(size + 1)[: 1 << size]
    softer, conflicts = lowered(edges, size)
    repaired = np.array([conflicts.repaired(side) for side in sides])
    assert cuts(softer, sides).max() == cuts(edges, sides).max()
    assert (cuts(edges, repaired) >= cuts(softer, sides)).all()


@pytest.mark.slow
@settings(max_examples=40)
@given(SEEDS, st.integers(1, 3), st.sampled_from([3, 300, 10**9]), st.sampled_from([1, 9]))
def test_an_objective_with_penalised_rows_reaches_its_brute_force_optimum(seed, count, penalty, largest):
    """With 21 variables, presolve cannot enumerate it. A penalty of 3 is too weak."""
    random, size = np.random.default_rng(seed), 21
    rows = random.integers(1, largest + 1, (count, size)) * (random.random((count, size)) < 0.6)
    matrix = random.integers(-20, 21, (size, size)) + squares(
        rows, rows @ random.integers(2, size=size), penalty
    )
    low, high = all_sides(11).astype(int), all_sides(10).astype(int)
    across = low @ (matrix[:11, 11:] + matrix[11:, :11].T) @ high.T
    optimum = (energies(matrix[:11, :11], low)[:, None] + energies(matrix[11:, 11:], high) + across).min()
    assert (
        solve(Problem.qubo(matrix), target=optimum, seed=seed, **SEARCH | {"rounds": 300}).objective
        == optimum
    )


@pytest.mark.slow
@pytest.mark.parametrize("spins", [None, 1, -1])
@pytest.mark.parametrize("seed", range(3))
def test_a_knapsack_whose_objective_lies_below_32_bits(seed, spins):
    problem = load(KNAPSACK)
    if spins:  # Qiskit's spins are the opposite of dimod's
        terms = {(i, j): w for i, j, w in zip(*(column.tolist() for column in model_of(problem).terms))}
        fields, couplings, offset = dimod.BQM.from_qubo(terms, problem.offset).to_ising()
        problem = Problem.ising({i: spins * h for i, h in fields.items()}, couplings, offset=offset)
    result = solve(problem, seed=seed, **SEARCH)
    assert (result.objective, result.warnings) == (-774, [])


def test_rows_are_recovered_whatever_the_order():
    random, eye = np.random.default_rng(0), np.eye(8, dtype=int)
    objective, order = random.integers(20, size=(64, 64)), random.permutation(64)
    permutation = np.vstack([np.repeat(eye, 8, axis=1), np.tile(eye, 8)])
    for rows, totals, expected in (
        (permutation, np.ones(16, int), {"one-hot": 16}),
        (np.ones((1, 64), int), np.array([20]), {"cardinality": 1}),
        (random.integers(1, 30, (1, 64)), np.array([400]), {"weighted": 1}),
    ):
        matrix = objective + squares(rows, totals, 2000)
        assert census(Problem.qubo(matrix[order][:, order])) == expected
    assert census(Problem.qubo(objective - 10)) is None


@pytest.mark.parametrize("options", [SEARCH, {"device": "cpu"}], ids=["searched", "proven"])
def test_a_weak_penalty_is_reported(options):
    matrix = np.random.default_rng(0).integers(-3, 4, (40, 40))
    matrix[0, 0] = matrix[1, 1] = -10_000
    rows = np.repeat(np.eye(5, dtype=int), 8, axis=1)
    result = solve(Problem.qubo(matrix + squares(rows, np.ones(5, int), 500)), seed=1, **options)
    assert result.solution[:2].all() and "penalty may be too weak" in result.warnings[0]


@pytest.mark.slow
def test_an_independent_set_is_returned_without_conflicts():
    graph = nx.gnp_random_graph(70, 0.3, seed=1)
    largest = nx.max_weight_clique(nx.complement(graph), None)[1]
    penalised = Problem.qubo(dict.fromkeys(graph, -1) | dict.fromkeys(graph.edges, 1000))
    native = Problem.qubo(dict.fromkeys(graph, -1)).subject_to(
        [({u: 1, v: 1}, None, 1) for u, v in graph.edges]
    )
    assert [solve(problem, seed=1, **SEARCH).objective for problem in (penalised, native)] == [-largest] * 2


@pytest.mark.slow
def test_info_shows_what_was_recovered():
    facts = json.loads(cli("info", KNAPSACK, "--json").stdout)
    assert (facts["recovered_constraints"], facts["weights_rounded"]) == ({"weighted": 1}, False)


@pytest.mark.slow
def test_a_real_objective_under_a_knapsack_penalty():
    random = np.random.default_rng(0)
    weights, profits = random.integers(1, 40, 16), np.triu(random.random((16, 16)))
    row, sides = np.append(weights, 2 ** np.arange(7))[None], all_sides(16)
    matrix = squares(row, np.array([127]), 1000 * np.pi) - np.pad(profits, (0, 7))
    problem = Problem.qubo(matrix, offset=1000 * np.pi * 127**2)
    best = energies(profits, sides[sides @ weights <= 127]).max()
    assert census(problem) == {"weighted": 1}
    assert solve(problem, seed=1, **SEARCH).objective == pytest.approx(-best, abs=1e-3)


@pytest.mark.slow
def test_64_bit_gains_keep_what_presolve_has_removed():
    """A ring of huge weights hides the last digits, and a long path hangs from it."""
    random, core = np.random.default_rng(0), 22
    edges = {
        (i, (i + step) % core): 10**13 + int(random.integers(9)) for i in range(core) for step in (1, 2, 5)
    }
    alone = solve(Problem.maxcut(edges), seed=1, **SEARCH).objective
    problem = Problem.maxcut(edges | {(i, i + 1): 1 for i in range(core - 1, core + 99)})
    searched = formulation_of(problem).problem
    assert searched.models and searched.size < core
    result = solve(problem, seed=2, **SEARCH)
    assert result.objective == alone + 100 and not result.warnings
    assert solve(problem, initial=result.solution, rounds=1).objective == result.objective
