"""Each run searches or proves, ends for its reason, agrees with `evaluate`, and leaves no thread behind."""

import _thread
import threading
from contextlib import nullcontext
from functools import cache

import numpy as np
import pytest

from gpu_ddts import solve, verify
from gpu_ddts._problem import model_of
from gpu_ddts.run.job import Job
from gpu_ddts.run.tracker import Tracker
from ..helpers import leaving_no_thread
from .features import PROBLEMS, offered_runs, pairs_in, pairwise_runs
from .ways import WAYS

RUNS = pairwise_runs()
QUICK_EVERY = 10  # the other runs are slow tests
LONG = 120  # seconds, which only a run that fails takes
TOP, ROUNDS = 3, 3
SHORT_LIST = "solutions that were asked for"


@cache
def problem_of(family):
    generate, size = PROBLEMS[family]
    return generate(np.random.default_rng(1), size)


@cache
def first_answer(family):
    return solve(problem_of(family), target=-model_of(problem_of(family)).sign * 1e30, seed=1, highs=False)


@cache
def searched_value(family):
    """One that the first answer does not have."""
    result = solve(problem_of(family), rounds=4, seed=1, device="cpu", highs=False)
    assert result.feasible and result.objective != first_answer(family).objective
    return result.objective


def keywords_of(run, folder):
    endings = {
        "time_limit": lambda: {"time_limit": 2},
        "rounds": lambda: {"rounds": ROUNDS},
        "patience": lambda: {"patience": 1},
        "target": lambda: {
            "target": searched_value(run.family),
            "time_limit": 12 if is_bounded(run) else LONG,
        },
        "callback": lambda: {"callback": lambda progress: progress.rounds > 0, "time_limit": LONG},
        "interrupted": lambda: {"time_limit": LONG},
    }
    options = {"top": TOP, "bound": True, "prove": True, "checkpoint": folder / "checkpoint"}
    options["certificate"] = folder / "certificate"
    options["initial"] = first_answer(run.family).assignment
    chosen = {name: value for name, value in options.items() if getattr(run, name)}
    return {"seed": 1, "device": "cpu", "threads": run.threads, **endings[run.end](), **chosen}


def is_bounded(run):
    return run.bound or run.prove or run.certificate


@pytest.fixture
def results(monkeypatch):
    """Those of all runs, whichever way they came in."""
    made, finish = [], Job.finish
    monkeypatch.setattr(Job, "finish", lambda job: made.append(finish(job)) or made[-1])
    return made


def press_ctrl_c_after_a_round(monkeypatch):
    reached, is_pressed = Tracker.reached, threading.Lock()

    def reached_and_pressed(tracker, state):
        reached(tracker, state)
        if state.rounds > 0 and is_pressed.acquire(blocking=False):
            _thread.interrupt_main()

    monkeypatch.setattr(Tracker, "reached", reached_and_pressed)


def check_result(result, run):
    """Under rows few neighbours are feasible, so a run may lack the time for its list."""
    has_rows = model_of(problem_of(run.family)).rows is not None
    allowed = ["without a proof"] * run.prove + [SHORT_LIST] * (run.top and has_rows)
    allowed += ["the certificate proves only"] * (run.certificate and (run.bound or run.prove))
    assert result.optimal or result.moves + result.sweeps > 0
    is_proven_late = result.stop_reason == run.end and is_bounded(run)  # a bound outlasts the search
    assert result.stop_reason == ("optimal" if result.optimal and not is_proven_late else run.end)
    assert sum(row["calls"] for row in result.statistics if row["kind"] == "arm") >= result.rounds
    assert any(row["improvements"] for row in result.statistics) or run.initial
    assert result.feasible and result.found_by != "trivial"
    assert result.stop_reason != "rounds" or result.rounds == ROUNDS
    others = [warning for warning in result.warnings if not any(text in warning for text in allowed)]
    assert others == model_of(problem_of(run.family)).doubts
    assert bool(others) == run.family.startswith("doubtful")
    if result.bound is not None:
        assert (result.bound - result.objective) * (1 if result.sense == "max" else -1) >= 0
    assert result.bound is not None or not (run.prove or (run.bound and run.end == "rounds"))
    is_cut_short = any(SHORT_LIST in warning for warning in result.warnings)
    assert len({values.tobytes() for _, values in result.top}) == len(result.top)
    assert len(result.top) == (TOP if run.top else 1) or is_cut_short


@pytest.mark.parametrize(
    "run",
    [pytest.param(run, marks=[pytest.mark.slow] * bool(at % QUICK_EVERY)) for at, run in enumerate(RUNS)],
    ids=str,
)
def test_features_work_together(run, results, tmp_path, monkeypatch):
    problem, keywords = problem_of(run.family), keywords_of(run, tmp_path)
    results.clear()
    is_raised = run.end == "interrupted" and run.way == "dimod"
    if run.end == "interrupted":
        press_ctrl_c_after_a_round(monkeypatch)
    listed = []
    with leaving_no_thread(), pytest.raises(KeyboardInterrupt) if is_raised else nullcontext():
        listed = WAYS[run.way](problem, keywords, tmp_path)
    if run.end == "interrupted" and run.way == "solve_many":  # the other run need not have come as far
        assert {result.stop_reason for result in results} == {"interrupted"}
        results[:] = [max(results, key=lambda result: result.rounds)]
    assert results and (listed or is_raised)
    for result in results:
        check_result(result, run)
    for objective, assignment in listed:
        assert problem.evaluate(assignment) == objective
    assert listed == [] or not problem.violations(listed[0][1])
    if run.certificate:
        verdict = verify(problem if run.way == "solve" else tmp_path / "problem", keywords["certificate"])
        assert verdict.objective == results[0].objective
        assert (verdict.bound == results[0].bound) != any("proves only" in own for own in results[0].warnings)
    if run.checkpoint:
        monkeypatch.undo()
        resumed = WAYS[run.way](problem, {"checkpoint": keywords["checkpoint"], "time_limit": 0.01}, tmp_path)
        assert (resumed[0][0] - listed[0][0]) * model_of(problem).sign >= 0


def test_every_pair_that_is_offered_meets_in_some_run():
    assert set().union(*map(pairs_in, RUNS)) == set().union(*map(pairs_in, offered_runs()))
