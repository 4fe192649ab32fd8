import os
from functools import partial

import pytest

from gpu_ddts import InputError, Problem, solve, solve_many
from gpu_ddts.run import batch
from ..helpers import random_graph

SMALL = [random_graph(seed, 12, 40, 9) for seed in range(12)]


def answers(results):
    return [(result.objective, result.assignment, result.stop_reason) for result in results]


def test_results_are_those_of_solve_in_the_same_order():
    problems = [*SMALL, random_graph(1, 100, 400), "G11"]
    options = {"rounds": 2, "starts": 8, "seed": 5, "device": "cpu"}
    assert answers(solve_many(iter(problems), threads=3, **options)) == answers(
        solve(problem, **options) for problem in problems
    )
    assert solve_many([]) == []


@pytest.mark.parametrize("label", [0, lambda: "cannot be pickled"])
def test_short_runs_go_to_a_process_if_they_can(label, monkeypatch):
    problems = [*SMALL * 3, Problem.maxcut([(label, 1)])]
    for name, value in {"PROCESS_SECONDS": 0, "JUDGED_RUNS": 1, "usable_cores": lambda: 2}.items():
        monkeypatch.setattr(batch, name, value)
    work, here, run_here = batch._Batch._work, [], batch._Batch._run_here
    monkeypatch.setattr(batch._Batch, "_work", lambda own, place: place and work(own, place))
    monkeypatch.setattr(
        batch._Batch, "_run_here", lambda own, number: here.append(number) or run_here(own, number)
    )
    assert answers(solve_many(problems, seed=1)) == answers(solve(problem, seed=1) for problem in problems)
    assert here == [0, *(range(33, 37) if callable(label) else ())]


def test_a_process_that_dies_costs_no_run_and_gives_a_warning(monkeypatch):
    for name, value in {"PROCESS_SECONDS": 0, "JUDGED_RUNS": 1, "usable_cores": lambda: 2}.items():
        monkeypatch.setattr(batch, name, value)
    work, run = batch._Batch._work, batch.Worker.run
    monkeypatch.setattr(batch._Batch, "_work", lambda own, place: place and work(own, place))
    monkeypatch.setattr(batch.Worker, "run", lambda worker, _: run(worker, partial(os._exit, 9)))
    results = solve_many(SMALL, seed=1)
    (warning,) = (warning for result in results for warning in result.warnings)
    assert "died with the exit status 9" in warning and all(result.optimal for result in results)


def test_ctrl_c_keeps_what_is_finished(monkeypatch):
    begun, pressed, supervise, wait = [], [], batch.supervise, batch.wait

    def wait_or_press(*arguments):
        if len(begun) == 4 and not pressed:
            pressed.append(True)
            raise KeyboardInterrupt
        return wait(*arguments)

    monkeypatch.setattr(batch, "supervise", lambda job: begun.append(job) or supervise(job))
    monkeypatch.setattr(batch, "wait", wait_or_press)
    results = solve_many([*SMALL[:3], "G14", "G14"], threads=1, time_limit=60, device="cpu")
    assert [result.stop_reason for result in results] == ["optimal"] * 3 + ["interrupted"] * 2


@pytest.mark.parametrize(
    ("problems", "message"),
    [
        ("G11", "a list of problems"),
        (SMALL[0], "a list of problems"),
        ([SMALL[0], 7], r"problems\[1\]: expected"),
    ],
)
def test_bad_input_is_named_before_any_work(problems, message):
    with pytest.raises(InputError, match=message):
        solve_many(problems)


def test_there_is_a_progress_bar_on_request(capsys):
    solve_many(SMALL)
    assert capsys.readouterr() == ("", "")
    solve_many(SMALL, progress=True)
    assert "12/12" in capsys.readouterr().err
