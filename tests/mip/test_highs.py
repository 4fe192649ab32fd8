"""HiGHS beside the search. Expected values come from brute force or from dynamic programming."""

import itertools
import json
import signal
import subprocess
import time
from fractions import Fraction
from unittest.mock import patch

import numpy as np
import psutil
import pytest
from hypothesis import example, given, settings
from scipy.optimize import LinearConstraint

from gpu_ddts import Problem, bound, solve
from gpu_ddts._problem import model_of
from gpu_ddts.presolve.graphs.encoding import encode
from gpu_ddts.subsolvers.mip import highs, process
from gpu_ddts.subsolvers.mip.linear_bound import proven_bound
from gpu_ddts.subsolvers.mip.translation import Translation
from gpu_ddts.subsolvers.mip.whole import Whole
from scripts.generators.integer_models import knapsack, set_partitioning, tour_by_arcs
from ..api.test_constraints import brute_force, with_rows
from ..helpers import COMMAND, SEEDS, Model, cli, never_tiny

WEIGHTS, PROFITS = np.random.default_rng(0).integers(10, 100, (2, 40))
CAPACITY = 700
REPEATABLE = {"rounds": 6, "seed": 1, "starts": 16, "device": "cpu"}


def packing(profits=PROFITS, weights=WEIGHTS, capacity=CAPACITY):
    return Problem.qubo(np.diag(profits), sense="max").subject_to(LinearConstraint(weights, ub=capacity))


def best_profit():
    best = np.zeros(CAPACITY + 1, int)
    for weight, profit in zip(WEIGHTS, PROFITS):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    return best[-1]


def odd_cycles():
    """Neighbours in a ring of 21 differ, which propagation does not see to be impossible."""
    return Problem.qubo(np.eye(21)).subject_to([({v: 1, (v + 1) % 21: 1}, 1, 1) for v in range(21)])


def answering(answer):
    """In place of HiGHS, which it does not start."""

    def call(self, function):
        return answer(*function.args) if getattr(function, "func", None) is highs.solve_integer else None

    return patch.multiple(process.Process, call=call, _take_worker=lambda self: None)


@pytest.mark.parametrize("limits", [{"time_limit": 100}, {"time_limit": 100, "threads": 1}, REPEATABLE])
def test_a_knapsack_is_proven_optimal(limits):
    result = solve(packing(), **limits)
    assert (result.objective, result.optimal, result.bound) == (best_profit(), True, None)


def test_without_highs_no_process_starts_and_nothing_is_proven():
    with patch.object(process.Process, "turn", side_effect=AssertionError):
        result = solve(packing(), highs=False, bound=True, **REPEATABLE)
    assert not result.optimal and result.found_by in ("search", "greedy") and result.bound >= PROFITS.sum()


@pytest.mark.slow
@pytest.mark.parametrize("limits", [{"time_limit": 100}, REPEATABLE])
def test_infeasible_rows_are_proven_so_and_the_search_still_breaks_fewest(limits):
    result = solve(odd_cycles(), **limits)
    assert (result.stop_reason, result.optimal, len(result.violations)) == ("infeasible", False, 1)


def test_a_tour_with_integer_positions_is_the_shortest():
    problem = tour_by_arcs(np.random.default_rng(1), 7)
    lengths = np.zeros(problem.variables)
    np.add.at(lengths, *model_of(problem).integers.objective[::2])
    tours = ((0, *own, 0) for own in itertools.permutations(range(1, 7)))
    shortest = min(sum(lengths[7 * u + v] for u, v in itertools.pairwise(tour)) for tour in tours)
    result = solve(problem, time_limit=100)
    assert (result.objective, result.optimal) == (shortest, True)


def test_highs_gives_a_quadratic_model_its_feasible_start():
    random = np.random.default_rng(0)
    weights, planted = random.integers(1, 10**4, (12, 24)), random.integers(2, size=24)
    rows = LinearConstraint(weights, weights @ planted, weights @ planted)
    problem, limits = (
        Problem.qubo(random.integers(-9, 9, (24, 24))).subject_to(rows),
        REPEATABLE | {"rounds": 1},
    )
    assert not solve(problem, highs=False, **limits).feasible
    result = solve(problem, **limits | {"starts": 1})
    assert (result.solution.tolist(), result.found_by, result.optimal) == (planted.tolist(), "highs", False)


@pytest.mark.slow
def test_a_run_of_rounds_is_the_same_for_any_threads():
    problem = set_partitioning(np.random.default_rng(3), 25)
    one, two = (solve(problem, threads=threads, **REPEATABLE) for threads in (1, 2))
    assert (one.assignment, one.found_by, one.moves) == (two.assignment, two.found_by, two.moves)


@pytest.mark.parametrize(
    "problem",
    [
        packing(PROFITS * np.pi),
        packing(PROFITS + 10**12),
        packing(weights=WEIGHTS * 10**9 + 1, capacity=7 * 10**11),
    ],
    ids=["real costs", "large costs", "large rows"],
)
def test_no_proof_is_taken_where_tolerances_could_hide_a_step(problem):
    result = solve(problem, **REPEATABLE)
    assert result.feasible and not result.optimal


@pytest.mark.parametrize(
    "answer",
    [
        lambda program, settings, *_: highs.Answer(np.ones(40), True),
        lambda program, settings, *_: highs.Answer(None, True),
        lambda program, settings, *_: highs.Answer(np.zeros(40), settings.presolve),
    ],
    ids=["its optimum breaks a row", "it denies a known solution", "its second run does not agree"],
)
def test_a_wrong_answer_is_no_proof(answer):
    with answering(answer):
        result = solve(packing(), **REPEATABLE)
    assert result.feasible and not result.optimal and result.stop_reason == "rounds"


@pytest.mark.slow
def test_a_second_run_that_beats_the_first_ones_optimum_proves_nothing():
    problem = set_partitioning(np.random.default_rng(3), 40)
    alone = solve(problem, highs=False, **REPEATABLE | {"rounds": 3})
    better = solve(problem, time_limit=100, target=alone.objective - 1, seed=1).solution

    def answer(program, settings, *_):
        return highs.Answer((alone.solution if settings.presolve else better) * 1.0, True)

    with answering(answer):
        result = solve(problem, **REPEATABLE | {"rounds": 3})
    assert alone.feasible and result.objective < alone.objective and not result.optimal


def test_a_product_too_small_for_a_double_still_makes_the_objective_quadratic():
    assert not model_of(Problem.qubo({(0, 0): 1, (0, 1): Fraction(1, 10**400)})).is_linear


def test_a_system_that_starts_no_process_goes_without():
    with patch.object(process.Process, "_take_worker", side_effect=OSError):
        result = solve(packing(), **REPEATABLE)
    assert result.feasible and "could not start" in result.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("bounds", [False, True])
def test_what_is_proven_agrees_with_brute_force_and_highs_proves_both_optima_and_infeasibility(bounds):
    linear = Model("qubo", "max", 5, {(i, i): 10 + i for i in range(5)}, 0)
    odd_ring = [({v: 1, (v + 1) % 5: 1}, 1, 1) for v in range(5)]  # infeasible, though its relaxation is not
    proven_by_highs = set()

    @settings(max_examples=60)
    @given(with_rows())
    @example((linear, [({0: 3, 1: 4, 2: 5, 3: 6, 4: 7}, None, 17)]))
    @example((linear, odd_ring))
    def check(case):
        model, rows = case
        feasible, _ = brute_force(*case)
        limits = REPEATABLE | {"rounds": 1, "starts": 1}
        with never_tiny(), patch.object(Whole, "_proof", autospec=True, side_effect=Whole._proof) as proof:
            result = solve(model.problem().subject_to(rows), bound=bounds, **limits)
        assert not (feasible and result.stop_reason == "infeasible")
        assert not result.optimal or result.objective == feasible[0]
        if feasible and result.bound is not None:
            assert (result.bound - feasible[0]) * (1 if model.sense == "max" else -1) >= 0
        if proof.called:
            proven_by_highs.add("optimal" if result.optimal else result.stop_reason)

    check()
    assert {"optimal", "infeasible"} <= proven_by_highs


@given(SEEDS)
def test_any_multipliers_give_a_valid_bound(seed):
    model = model_of(packing())
    translation, duals = Translation(model, encode(model)), np.random.default_rng(seed).normal(-0.5, 0.5, 1)
    assert proven_bound(translation, translation.program, duals) >= best_profit()


def test_the_bound_respects_the_rows():
    assert best_profit() <= bound(packing()).value < best_profit() + PROFITS.max()
    assert bound(packing(), highs=False).value >= PROFITS.sum()
    five = Problem.qubo(np.triu(np.ones((30, 30)), 1), sense="max").subject_to(
        LinearConstraint(np.ones(30), ub=5)
    )
    assert (
        10 <= solve(five, bound=True, **REPEATABLE).bound == bound(five).value == 72
    )  # of 435 without the row


def hard_file(folder):
    model = model_of(knapsack(np.random.default_rng(0), 200))
    terms = " + ".join(f"{weight} x{tail}" for tail, _, weight in zip(*model.terms))
    weights = model.rows.entries.weights.reshape(30, -1)
    rows = (" + ".join(f"{a:.0f} x{at}" for at, a in enumerate(own)) for own in weights)
    text = "\n".join(f"{row} <= {upper:.0f}" for row, upper in zip(rows, model.rows.upper))
    names = " ".join(f"x{at}" for at in range(200))
    (folder / "hard.lp").write_text(f"Maximize\n{terms}\nSubject To\n{text}\nBinary\n{names}\nEnd\n")
    return folder / "hard.lp"


@pytest.mark.slow
def test_ctrl_c_ends_highs_too_and_only_json_is_printed(tmp_path):
    path = hard_file(tmp_path)
    assert json.loads(cli("run", path, "--rounds", 1, "--no-highs", "--json").stdout)["found_by"] != "highs"
    command = [*COMMAND, "run", path, "--time-limit", "200", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        while not (
            workers := [own for own in psutil.Process(run.pid).children() if own.cpu_times().user > 1.5]
        ):
            assert run.poll() is None
            time.sleep(0.1)
        run.send_signal(signal.SIGINT)
        result = json.loads(run.communicate(timeout=30)[0])
    assert (run.returncode, result["stop_reason"], result["feasible"]) == (130, "interrupted", True)
    psutil.wait_procs(workers, timeout=10)
    assert not any(own.is_running() and own.status() != psutil.STATUS_ZOMBIE for own in workers)
