"""However early a run ends, and on however few cores, its answer is a real one and is reported truly."""

import itertools
import os
import threading
import time
from contextlib import contextmanager
from functools import partial

import networkx as nx
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

from gpu_ddts import Problem, load, solve, solve_many
from gpu_ddts._problem import model_of
from gpu_ddts.core import linear_program
from gpu_ddts.core.control import Control
from gpu_ddts.core.cores import Cores
from gpu_ddts.core.polling import poll
from gpu_ddts.families.family import Family
from gpu_ddts.presolve.formulations import recovered_rows
from gpu_ddts.presolve.penalties import recovery
from gpu_ddts.presolve.presolved.polynomial import PresolvedPolynomialRows
from gpu_ddts.run import set_up, supervise
from gpu_ddts.run.monitor import Monitor
from gpu_ddts.subsolvers.cycles.solver import OddCycles
from gpu_ddts.subsolvers.mip import highs
from gpu_ddts.subsolvers.proofs import branch_and_bound
from gpu_ddts.subsolvers.proofs.polynomials import TermwiseBound
from gpu_ddts.subsolvers.relaxation import tighten
from gpu_ddts.subsolvers.seam.budget import Budget
from scripts.generators import families
from scripts.generators.polynomial_models import spin_glass
from ..helpers import DATA, formulation_of, leaving_no_thread, random_graph

KNAPSACKS = DATA / "cases" / "one_thread.lp"  # the greedy pass reaches 843, and the optimum is 851
UNSEARCHED = "the time limit came before the search had a result, so the solution is the greedy one"


def generated(family, size):
    return family(np.random.default_rng(1), size)


def endless(*_):
    while True:
        poll()
        time.sleep(0.001)


@pytest.mark.parametrize("limits", [{"time_limit": 60}, {"patience": 5}], ids=str)
def test_one_thread_searches_beside_highs(limits):
    alone = solve(KNAPSACKS, threads=1, seed=1, **limits)
    for result in (alone, *solve_many([KNAPSACKS] * 2, threads=2, seed=1, **limits)):
        assert result.objective == 851 and result.moves > 0


def test_no_solver_waits_with_a_core_in_hand(monkeypatch):
    holding, waits, turn, wait = threading.local(), [], Cores.turn, Budget.wait

    @contextmanager
    def noted_turn(cores, is_called_off):
        with turn(cores, is_called_off) as holding.core:
            yield holding.core
        holding.core = False

    monkeypatch.setattr(Cores, "turn", noted_turn)
    monkeypatch.setattr(
        Budget, "wait", lambda *given: waits.append(getattr(holding, "core", False)) or wait(*given)
    )
    assert solve(KNAPSACKS, threads=2, bound=True, time_limit=60).optimal
    assert waits and not any(waits)


@pytest.mark.parametrize("family", [name for name in families.FAMILIES if name != "equalities"])
def test_a_set_up_that_outlasts_the_limit_leaves_a_feasible_answer_a_warning_and_no_thread(
    family, monkeypatch
):
    monkeypatch.setattr(Family, "formulate", endless)
    problem = generated(families.FAMILIES[family][0], 600)
    with leaving_no_thread():
        result = solve(problem, time_limit=0.05, seed=1)
    assert (result.stop_reason, result.found_by, result.feasible) == ("time_limit", "greedy", True)
    assert UNSEARCHED in result.warnings and result.objective == problem.evaluate(result.solution)
    assert np.ptp(result.solution) > 0


@pytest.mark.parametrize("options", [{"strategy": "paper"}, {"rounds": 5}], ids=str)
def test_a_run_with_no_opening_is_not_left_with_the_trivial_solution(options, monkeypatch):
    monkeypatch.setattr(Family, "formulate", endless)
    result = solve(random_graph(1, 100, 400), time_limit=0.05, **options)
    assert result.found_by == "greedy" and result.objective > 0


def test_a_polynomial_of_few_variables_and_many_terms_is_watched_like_a_large_one(monkeypatch):
    monkeypatch.setattr(TermwiseBound, "findings", endless)
    problem = Problem.from_polynomial(spin_glass(np.random.default_rng(1), 100, density=400), "spin")
    assert solve(problem, time_limit=0.05).found_by == "greedy"


def test_an_analysis_that_outlasts_its_share_gives_way_to_the_search(monkeypatch):
    monkeypatch.setattr(recovered_rows, "recover", endless)
    result = solve(
        generated(families.penalties, 289), time_limit=4, callback=lambda progress: progress.rounds
    )
    assert result.stop_reason == "callback"


def test_a_bound_that_outlasts_the_limit_ends_with_the_run(monkeypatch):
    monkeypatch.setattr(tighten, "factorises", endless)
    with leaving_no_thread():
        result = solve(random_graph(1, 100, 600), time_limit=0.5, bound=True)
    assert result.stop_reason == "time_limit" and result.bound > result.objective


def test_a_step_that_hangs_is_left_behind_with_a_warning(monkeypatch):
    released, formulate = threading.Event(), Family.formulate
    monkeypatch.setattr(Family, "formulate", lambda *given: released.wait() and formulate(*given))
    monkeypatch.setattr(supervise, "STUCK_SECONDS", 0.5)
    result = solve(random_graph(1, 300, 900), time_limit=0.05)
    released.set()
    assert "left to finish by itself" in result.warnings[0] and "over its time limit" in result.warnings[1]
    assert result.elapsed > 0.5 and result.objective > 0


def test_the_triangles_of_real_weights_are_soon_told_from_penalties(monkeypatch):
    pivots, find_row = [], recovery.find_row
    monkeypatch.setattr(recovery, "find_row", lambda *given: pivots.append(given) or find_row(*given))
    assert formulation_of(generated(families.real_weights, 5000)).recovered_rows() is None
    assert 0 < len(pivots) < 100


def test_the_ordinary_search_opens_a_weighted_independent_set():
    graph, weights = (
        nx.random_geometric_graph(1000, 0.06, seed=1),
        np.random.default_rng(1).uniform(1, 1.2, 1000),
    )
    problem = Problem.qubo(dict(enumerate(-weights)) | dict.fromkeys(graph.edges, 5))
    assert formulation_of(problem).problem.models and solve(problem, rounds=1, seed=1).sweeps > 0


def test_long_products_are_stopped_within_a_sweep():
    with leaving_no_thread():
        result = solve(generated(families.long_products, 40_000), time_limit=1, seed=1)
    assert result.objective <= -40_000 + 20 * 3


def test_wide_integers_are_narrowed_on_the_clock_and_after_a_feasible_answer(monkeypatch):
    seen, solved = [], linear_program._solved

    def slowly(program, seconds):
        seen.append(seconds)
        time.sleep(0.3)
        return solved(program, seconds)

    monkeypatch.setattr(linear_program, "_solved", slowly)
    result = solve(generated(families.integers, 100), time_limit=5, highs=False, callback=lambda _: len(seen))
    assert result.feasible and result.history[0][0] + 0.3 < result.elapsed and seen[0] <= 1


def test_a_long_linear_program_goes_to_a_worker_with_the_same_outcome(monkeypatch):
    problem, options = generated(families.integers, 100), {"rounds": 1, "seed": 1, "highs": False}
    here, in_a_worker, calls = solve(problem, **options), linear_program._in_a_worker, []
    monkeypatch.setattr(linear_program, "BRIEF_SECONDS", 0)
    monkeypatch.setattr(
        linear_program, "_in_a_worker", lambda program: calls.append(1) or in_a_worker(program)
    )
    with leaving_no_thread():
        there = solve(problem, **options)
    assert calls and (there.assignment, there.moves, there.warnings) == (here.assignment, here.moves, [])


def test_a_round_on_a_polynomial_is_repaired(monkeypatch):
    """The first penalty is far below the largest rewards, and the start is kept from the search."""
    monkeypatch.setattr(set_up.SetUp, "answer_early", lambda _: None)
    monkeypatch.setattr(PresolvedPolynomialRows, "search_start", None)
    result = solve(generated(families.polynomial_with_rows, 4000), rounds=1, seed=1)
    assert (result.feasible, result.found_by) == (True, "search")


def test_parts_beat_chance_at_once():
    graph = load("G1", parts=8)
    assert solve(graph, time_limit=1e-3).objective > 19176 * 7 / 8


@pytest.mark.parametrize("balanced", [False, True])
def test_bits_that_give_a_vertex_no_part_or_two_are_judged_as_they_are_returned(balanced):
    problem = Problem.maxcut(nx.complete_graph(50), parts=16, balanced=balanced)
    monitor = Monitor(model_of(problem), Control(1), None)
    monitor.offer((np.random.default_rng(1).random(50 * 16) < 0.07).astype(np.uint8))
    best = monitor.best
    assert (best.objective, best.violations) == (
        problem.evaluate(best.values),
        problem.violations(best.values),
    )


def test_a_real_target_allows_for_rounding_and_no_more():
    graph, random = nx.gnm_random_graph(300, 1500, seed=1), np.random.default_rng(1)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, random.random(1500))), "weight")
    search = partial(solve, Problem.maxcut(graph), rounds=3, seed=1)
    best = search().objective
    assert [search(target=best + more).stop_reason for more in (2e-13, 1e-8)] == ["target", "rounds"]


def test_a_forecast_that_the_run_has_outlasted_is_not_given(monkeypatch):
    """The proof takes about 20 s, and the estimate of its tree is far too low."""
    monkeypatch.setattr(OddCycles, "suits", lambda *_: False)  # which would prove it at once
    estimates = []
    monkeypatch.setattr(branch_and_bound._Tree, "estimate", lambda _: estimates.append(0.01) or 0.01)
    graph, random = nx.random_regular_graph(3, 400, seed=0), np.random.default_rng(0)
    problem = Problem.maxcut({edge: random.random() for edge in graph.edges})
    result = solve(problem, prove=True, time_limit=60, seed=1, callback=lambda _: bool(estimates))
    assert result.stop_reason == "callback"
    assert "without a proof" in result.warnings[0] and "would need" not in result.warnings[0]


def test_a_penalty_for_a_product_is_no_broken_constraint():
    """LABS, with z = x y as 3 z - 2 z x - 2 z y + x y."""
    size, pairs = 12, list(itertools.combinations(range(12), 2))
    matrix, shifts = np.zeros((2, size + len(pairs), size + len(pairs)), int)
    for z, (x, y) in enumerate(pairs, size):
        np.add.at(matrix, ([z, x, y, x], [z, z, z, y]), np.array([3, -2, -2, 1]) * 10_000)
        np.add.at(shifts[y - x], [z, x, y], [4, -2, -2])
    for shift in range(1, size):
        matrix += np.outer(shifts[shift], shifts[shift]) + np.diag(2 * (size - shift) * shifts[shift])
    problem = Problem.qubo(matrix)
    result = solve(problem, rounds=30, seed=1)
    assert formulation_of(problem).recovered_rows() is not None and result.warnings == []
    assert all(
        result.solution[z] == result.solution[x] * result.solution[y] for z, (x, y) in enumerate(pairs, size)
    )


def test_a_process_of_highs_that_dies_gives_a_warning(monkeypatch):
    monkeypatch.setattr("gpu_ddts.subsolvers.mip.whole.partial", lambda *_: partial(os._exit, 9))
    result = solve(KNAPSACKS, rounds=2, seed=1)
    assert result.warnings == [
        "a process of HiGHS died with the exit status 9, so the run went on without it"
    ]


def test_highs_is_handed_the_indices_that_every_scipy_takes(monkeypatch):
    matrices, milp = [], scipy.optimize.milp
    monkeypatch.setattr(
        scipy.optimize,
        "milp",
        lambda *given, **named: matrices.append(named["constraints"][0]) or milp(*given, **named),
    )
    wide = scipy.sparse.csr_array((np.ones(2), np.arange(2), np.array([0, 2])), (1, 2))
    program = highs.Program(-np.ones(2), np.ones(2), wide, np.zeros(1), np.ones(1))
    with pytest.warns(RuntimeWarning):  # of the options that scipy hands on unread
        answer = highs.solve_integer(program, highs.Settings(), None, 60)
    assert answer.values.sum() == 1 and matrices[0].indices.dtype == matrices[0].indptr.dtype == np.int32
