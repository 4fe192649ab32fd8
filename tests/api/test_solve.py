import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linear_sum_assignment

from gpu_ddts import InputError, Problem, solve
from ..helpers import REALS, models, never_tiny, random_edges, random_graph

HARD = random_graph(1, 120, 600)
REPEATABLE = {"seed": 1, "starts": 16, "rounds": 12, "device": "cpu"}


def outcome(result):
    return result.solution.tolist(), result.moves, result.sweeps


@pytest.mark.parametrize("path", [nullcontext, never_tiny], ids=["enumeration", "presolve"])
@settings(max_examples=200)
@given(models())
def test_small_models_are_solved_and_proven(path, model):
    with path():
        result = solve(model.problem())
    assert result.objective == model.ranked()[0] == model.value(result.solution.tolist())
    assert result.optimal and result.stop_reason == "optimal"


@given(models())
def test_the_paper_strategy_finds_small_optima(model):
    assert (
        solve(model.problem(), strategy="paper", rounds=4, starts=16, seed=0).objective == model.ranked()[0]
    )


@pytest.mark.parametrize("path", [nullcontext, never_tiny], ids=["enumeration", "presolve"])
@settings(max_examples=200)
@given(models(REALS))
def test_real_weights_are_reported_exactly_and_optimal_is_never_wrong(path, model):
    with path():
        result, best = solve(model.problem()), model.ranked()[0]
    found = model.value(result.solution.tolist())
    assert result.objective == float(found) == pytest.approx(float(best), abs=1e-7)
    assert result.rounds == 0 and (found == best or not result.optimal)


@pytest.mark.parametrize("strategy", ["auto", "paper"])
@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (Problem.maxcut([]), 0),
        (Problem.qubo({}, offset=2.5), 2.5),
        (Problem.maxcut(np.zeros((1, 1))), 0),
        (Problem.qubo({("x", "x"): -3}), -3),
        (Problem.qubo(np.diag([1, -2, 3, -4])), -6),
        (Problem.qubo({(0, 0): 0.4}, sense="max"), 0.4),
        (Problem.ising({}, {(0, 1): 0.4}), -0.4),
        (Problem.maxcut([(0, 1), (2, 3), (3, 4), (4, 2), (7, 7)]), 3),
        (Problem.maxcut(np.eye(40) - 1), 0),
        (Problem.maxcut([(0, 1, 2**70 + 1), (1, 2, 2**70), (0, 2, 5)]), 2**71 + 1),
    ],
)
def test_degenerate_models(problem, optimum, strategy):
    assert solve(problem, strategy=strategy, rounds=3, starts=8, seed=0).objective == optimum


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_1e_minus_40_beside_1(strategy):
    problem = Problem.qubo(
        {(0, 0): 1, (0, 1): 1, (1, 1): -1e-40, (2, 2): 1e-40, (3, 3): -3e-40, (1, 3): 2e-40}
    )
    result = solve(problem, strategy=strategy, rounds=2, seed=0)
    assert (result.solution.tolist(), result.objective, result.optimal) == (
        [0, 0, 0, 1],
        -3e-40,
        strategy == "auto",
    )


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("real", [False, True])
def test_scaling_the_weights_changes_only_the_units(factor, real):
    _, tails, heads, weights = random_edges(3, 120, 600, 50)
    weights = weights * np.random.default_rng(0).random(600) if real else weights
    plain, scaled = (
        solve(Problem.maxcut(list(zip(tails, heads, weights * f))), **REPEATABLE) for f in (1, factor)
    )
    assert outcome(plain) == outcome(scaled) and scaled.objective == pytest.approx(plain.objective * factor)


def test_insertion_order_does_not_matter():
    terms = [((f"v{i}", f"v{j}"), w / 7) for i, j, w in zip(*random_edges(4, 80, 400, 9)[1:])]
    forward = solve(Problem.qubo(dict(terms)), **REPEATABLE)
    backward = solve(Problem.qubo({pair[::-1]: w for pair, w in reversed(terms)}), **REPEATABLE)
    assert forward.assignment == backward.assignment and forward.sweeps == backward.sweeps > 0


def test_a_target_counts_the_offset_and_the_sense():
    matrix = np.random.default_rng(0).integers(-9, 10, (60, 60))
    best = solve(Problem.qubo(matrix), **REPEATABLE).objective
    shifted = Problem.qubo(matrix, offset=10**6)
    assert solve(shifted, target=best + 10**6, **REPEATABLE).stop_reason == "target"
    assert solve(shifted, target=best, **REPEATABLE).stop_reason == "rounds"


def test_a_warm_start_at_the_target_returns_at_once():
    first = solve(HARD, **REPEATABLE)
    again = solve(HARD, initial=first.assignment, target=first.objective)
    assert (again.stop_reason, again.moves, again.assignment) == ("target", 0, first.assignment)


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_the_search_goes_on_from_a_warm_start(strategy):
    problem = random_graph(2, 1500, 6000)
    good = solve(problem, seed=1, starts=64, rounds=40)
    worse = good.solution ^ (np.arange(problem.variables) < 5)
    result = solve(problem, initial=[worse], strategy=strategy, starts=1, rounds=1, seed=1)
    assert result.history[0][1] == problem.evaluate(worse) < good.objective <= result.objective


def test_large_seeds_are_distinct_and_a_reported_seed_repeats_the_run():
    settings = {**REPEATABLE, "seed": None}
    runs = [solve(HARD, **settings | {"seed": seed}) for seed in (0, 2**31, 2**32, 2**64 - 1)]
    assert len({run.solution.tobytes() for run in runs}) == 4
    first = solve(HARD, **settings)
    assert outcome(solve(HARD, **settings | {"seed": first.seed})) == outcome(first)


def test_nothing_leaks_between_calls_or_threads():
    expected = outcome(solve(HARD, **REPEATABLE))
    solve(HARD, strategy="paper", target=1, top=3, time_limit=0.01, initial=np.zeros(HARD.variables))
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: outcome(solve(HARD, **REPEATABLE)), range(4))) == [expected] * 4


@given(models(most=5))
def test_top_is_exact_on_small_models(model):
    expected = model.ranked()[:: 2 if model.kind == "maxcut" else 1][:6]
    assert [objective for objective, _ in solve(model.problem(), top=6).top] == expected


def test_top_solutions_are_distinct_ordered_and_true():
    result = solve(HARD, top=40, **REPEATABLE)
    objectives = [HARD.evaluate(x) for _, x in result.top]
    assert objectives == [objective for objective, _ in result.top] == sorted(objectives, reverse=True)
    assert len({(x ^ x[0]).tobytes() for _, x in result.top}) == 40 and objectives[0] == result.objective


def test_a_callback_sees_the_best_so_far_and_can_stop_the_run():
    seen = []
    result = solve(
        HARD, time_limit=100, callback=lambda progress: seen.append(progress) or progress.rounds > 2
    )
    assert result.stop_reason == "callback" and result.objective >= seen[-1].objective
    assert all(HARD.evaluate(progress.solution) == progress.objective for progress in seen)
    with pytest.raises(ZeroDivisionError):
        solve(HARD, time_limit=100, callback=lambda _: 1 / 0)


def test_a_time_limit_ends_a_round_midway_with_a_true_result(capfd):
    result = solve("G81", strategy="paper", starts=256, time_limit=0.5, device="cpu")
    assert (result.stop_reason, result.rounds) == ("time_limit", 0) and result.objective > 5000
    assert result.history[-1] == (result.time_to_best, result.objective)
    assert json.loads(json.dumps(result.to_dict()))["objective"] == result.objective
    assert capfd.readouterr() == ("", "")


def test_the_caller_sleeps_while_a_run_that_is_out_of_time_winds_down(monkeypatch):
    """Spinning would keep the GIL from the run's last steps, which then take a hundred times as long."""
    calls = []
    monkeypatch.setattr("gpu_ddts.search.engine.loop.Search.wind_down", lambda _: time.sleep(0.3))
    solve(HARD, time_limit=0.05, device="cpu", initial=np.zeros(120), callback=calls.append)
    assert 0 < len(calls) < 200


def test_more_starts_than_fit_in_memory_are_refused(monkeypatch):
    monkeypatch.setattr("os.sysconf", lambda _: 1000)
    with pytest.raises(InputError, match="GB of memory"):
        solve(HARD, starts=10_000, device="cpu")


def assignment_qubo(costs):
    """The cost of the chosen cells, plus a penalty times (count - 1)^2 for each row and column."""
    size, penalty = len(costs), 2 * int(costs.max())
    same = np.kron(np.eye(size), np.ones((size, size))) + np.kron(np.ones((size, size)), np.eye(size))
    return Problem.qubo(penalty * same + np.diag(costs.ravel() - 4 * penalty), offset=2 * size * penalty)


def test_a_one_hot_assignment_comes_back_feasible_and_optimal():
    costs = np.random.default_rng(0).integers(1, 100, (10, 10))
    optimum = costs[linear_sum_assignment(costs)].sum()
    chosen = solve(assignment_qubo(costs), target=optimum, seed=1, starts=64, rounds=500).solution.reshape(
        10, 10
    )
    assert (chosen.sum(0) == 1).all() and (chosen.sum(1) == 1).all() and (chosen * costs).sum() == optimum


@pytest.mark.parametrize(
    "options",
    [
        *({"starts": value} for value in (0, 1.5, True, 10**9)),
        *({"time_limit": value} for value in (0, float("nan"), "1")),
        *({"target": value} for value in ("best", "good", float("nan"))),
        *({"initial": value} for value in ([0, 1], [2] * 120, {0: 1}, "01", [], 5)),
        *({"rounds": 0}, {"seed": -1}, {"threads": 0}, {"top": 0}, {"callback": 3}),
        *({"device": "tpu"}, {"strategy": "fast"}, {"checkpoint": "/no/such/folder/file"}),
    ],
    ids=str,
)
def test_a_senseless_option_is_refused(options):
    with pytest.raises(InputError):
        solve(HARD, **options)


def test_an_unknown_keyword_is_refused():
    with pytest.raises(TypeError, match="timeout"):
        solve(HARD, timeout=3)


def test_patience_ends_a_run_that_has_stopped_improving():
    result = solve("G14", patience=0.3, seed=1, device="cpu")
    gaps = np.diff([seconds for seconds, _ in result.history] + [result.elapsed])
    assert result.stop_reason == "patience" and gaps.max() >= 0.3
    with pytest.raises(InputError, match="patience"):
        solve("G14", patience=0)
