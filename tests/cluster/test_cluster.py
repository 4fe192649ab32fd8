import os
import signal
from unittest.mock import patch

import dask
import numpy as np
import pytest
from distributed import Future

from gpu_ddts import DeviceError, Problem, solve
from gpu_ddts._problem import model_of
from gpu_ddts.checkpoints import schema
from scripts.generators.polynomial_models import spin_glass
from scripts.harness.cluster import local_cluster
from ..helpers import cli, random_graph

pytestmark = pytest.mark.slow

PROBLEM = random_graph(1, 1500, 6000)


@pytest.fixture(scope="module")
def client():
    solve(PROBLEM, rounds=1, device="cpu")  # or each worker would compile the same kernels
    with local_cluster(2) as client:
        yield client


def test_each_worker_runs_an_island(client):
    result = solve(PROBLEM, scheduler=client, rounds=6, starts=8, top=3, device="cpu")
    assert (result.device, result.rounds, result.stop_reason, len(result.top)) == ("cluster", 12, "rounds", 3)
    assert result.objective == PROBLEM.evaluate(result.solution) > 0 and client.status == "running"


def test_a_checkpoint_keeps_the_islands_elites(client, tmp_path):
    result = solve(
        PROBLEM, scheduler=client, rounds=12, starts=8, device="cpu", checkpoint=tmp_path / "state"
    )
    saved = schema.read(tmp_path / "state", model_of(PROBLEM))
    assert len(saved.elites) > 4 and PROBLEM.evaluate(saved.elites[0]) == result.objective
    here = solve(PROBLEM, rounds=26, checkpoint=tmp_path / "state")
    assert here.rounds == 26 and here.moves > result.moves and here.objective >= result.objective


@pytest.mark.filterwarnings("error")
def test_a_large_problem_is_sent_without_a_warning(client):
    large = Problem.qubo(np.random.default_rng(0).integers(-9, 10, (1200, 1200)))
    assert solve(large, scheduler=client, rounds=1, starts=2, device="cpu").rounds == 2


def test_constrained_trajectories_run_on_islands_too(client):
    problem = PROBLEM.subject_to(dict.fromkeys(PROBLEM.labels, 1), lower=700, upper=700)
    result = solve(problem, scheduler=client, rounds=2, starts=8, device="cpu")
    assert result.feasible and result.solution.sum() == 700 and result.rounds == 4


def test_a_polynomial_runs_on_islands_too(client):
    problem = Problem.from_polynomial(spin_glass(np.random.default_rng(0), 200), "spin")
    here = solve(problem, rounds=1, starts=2, device="cpu", seed=1)
    result = solve(problem, scheduler=client, rounds=12, starts=2, device="cpu", seed=1)
    assert sum(row["calls"] for row in result.statistics if row["kind"] == "arm") == 24
    assert result.rounds == 24 and result.objective == problem.evaluate(result.solution) < here.objective


def test_each_worker_is_sent_the_problem_once_and_keeps_no_island(client):
    """Dask drops a spare copy between two tasks, so each task that takes the problem may fetch it again."""

    def islands():
        from gpu_ddts.cluster import island

        return len(island._islands) + len(island._problems)

    with patch.object(client, "submit", wraps=client.submit) as submit:
        solve(PROBLEM, scheduler=client, time_limit=2, device="cpu")
    takers = [call for call in submit.call_args_list if any(isinstance(given, Future) for given in call.args)]
    assert len(takers) == len({call.kwargs["workers"][0] for call in takers}) < submit.call_count
    assert set(client.run(islands).values()) == {0}


def test_the_command_line_takes_an_address(client):
    done = cli(
        "run",
        "G11",
        "--scheduler",
        client.scheduler.address,
        "--target",
        "best",
        "--quiet",
        "--time-limit",
        99,
    )
    assert (done.returncode, done.stdout) == (0, "564\n")


def test_a_worker_without_the_gpu_that_was_asked_for_is_reported(client):
    with pytest.raises(DeviceError, match="a worker cannot search"):
        solve(PROBLEM, scheduler=client, device="gpu:77")


def test_a_killed_worker_costs_nothing_and_its_successor_joins(client):
    processes, before = client.run(os.getpid), []

    def killer(progress):
        if not before and progress.rounds > 10:
            before.append(progress)
            os.kill(next(iter(processes.values())), signal.SIGKILL)
        if not before or progress.rounds < before[0].rounds + 10:
            return False
        islands = client.run(
            lambda: len(__import__("gpu_ddts.cluster.island").cluster.island._islands), on_error="ignore"
        )
        return any(count for address, count in islands.items() if address not in processes)

    result = solve(PROBLEM, scheduler=client, time_limit=120, callback=killer, device="cpu")
    assert result.stop_reason == "callback" and "was lost" in result.warnings[0]
    assert result.objective == PROBLEM.evaluate(result.solution) >= before[0].objective


def test_a_lost_scheduler_leaves_the_best_so_far():
    with dask.config.set({"distributed.comm.timeouts.connect": "2s"}), local_cluster(1) as client:
        before = []

        def killer(progress):
            if not before:
                before.append(progress.objective)
                client.cluster.sync(client.cluster.scheduler.close)

        result = solve(
            PROBLEM, scheduler=client.scheduler.address, time_limit=120, callback=killer, device="cpu"
        )
    assert result.stop_reason == "scheduler_lost" and result.warnings
    assert result.objective == PROBLEM.evaluate(result.solution) >= before[0]
