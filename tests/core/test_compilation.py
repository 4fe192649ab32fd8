"""First runs, each in a process and with a cache of its own."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from gpu_ddts import solve
from gpu_ddts.core.options import usable_cores
from ..helpers import COMMAND, random_graph

pytestmark = pytest.mark.slow

# It needs few kernels, and yet has more than one warm-up.
RUN = """
import json, logging, sys
from numba.core import event
from gpu_ddts import solve
from gpu_ddts.run import job
from tests.helpers import random_graph
job.usable_cores = lambda: 2
logging.basicConfig(level=logging.INFO)
{setting}
with event.install_recorder("numba:compile") as recorder:
    result = solve(random_graph(1, 30, 400), rounds=3, starts=4, seed=1, device="cpu", threads=2)
own = sorted({{happening.data["dispatcher"].__name__ for _, happening in recorder.buffer}})
print(json.dumps({{"outcome": [result.solution.tolist(), result.moves], "compiled": own}}))
"""


@pytest.fixture(scope="module")
def expected():
    result = solve(random_graph(1, 30, 400), rounds=3, starts=4, seed=1, device="cpu")
    return [result.solution.tolist(), result.moves]


def start(cache, command):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache)}
    return subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def start_run(cache, setting=""):
    return start(cache, [sys.executable, "-c", RUN.format(setting=setting)])


def report_of(process):
    output, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    return {**json.loads(output), "log": errors}


def workers_of(process):
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):  # some other child has come and gone
            children = psutil.Process(process.pid).children()
            if workers := [child for child in children if "core.worker" in " ".join(child.cmdline())]:
                return workers
        time.sleep(0.01)
    pytest.fail("the run started no worker")


def have_ended(workers):
    """Nobody may have reaped an orphan."""
    return all(not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE for worker in workers)


def test_a_worker_compiles_what_the_run_then_loads(tmp_path, expected):
    """The run's first warm-up waits until the worker has done the other."""
    setting = """
import os, pathlib, time
from gpu_ddts.backends.tabu import cpu
own = cpu._warm_up_tabu
def patient(structure):
    own(structure)
    while not list(pathlib.Path(os.environ["NUMBA_CACHE_DIR"]).rglob("start.draw_ranks.*.nbc")):
        time.sleep(0.05)
cpu._warm_up_tabu = patient
sys.modules['gpu_ddts.core.compilation'].REPORT_SECONDS = 0
"""
    first = report_of(start_run(tmp_path, setting))
    assert (
        first["outcome"] == expected and "That happens once" in first["log"] and "at kernel" in first["log"]
    )
    assert "search_each" in first["compiled"] and "inherit" not in first["compiled"]
    assert report_of(start_run(tmp_path)) == {"outcome": expected, "compiled": [], "log": ""}


def test_two_first_runs_at_once_leave_a_good_cache(tmp_path, expected):
    reports = [report_of(process) for process in [start_run(tmp_path), start_run(tmp_path)]]
    reports.append(report_of(start_run(tmp_path)))
    assert [report["outcome"] for report in reports] == [expected] * 3 and reports[2]["compiled"] == []


def test_a_killed_run_takes_its_worker_along_and_a_killed_worker_costs_nothing(tmp_path, expected):
    with start_run(tmp_path) as killed:
        workers = workers_of(killed)
        killed.kill()
    deadline = time.monotonic() + 60
    while not have_ended(workers):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    bereaved = start_run(tmp_path)
    workers_of(bereaved)[0].kill()
    report = report_of(bereaved)
    assert report["outcome"] == expected and "was compiling kernels died" in report["log"]


def test_a_cache_that_cannot_be_written_is_named_and_starts_no_worker(tmp_path, expected):
    """root can write anywhere, except beneath a file."""
    (tmp_path / "file").touch()
    setting = """
from numba import config
from gpu_ddts.core import compilation
config.CACHE_LOCATOR_CLASSES = "UserProvidedCacheLocator"
compilation.Worker = None
"""
    report = report_of(start_run(tmp_path / "file" / "cache", setting))
    assert report["outcome"] == expected and "NUMBA_CACHE_DIR" in report["log"]


@pytest.mark.skipif(usable_cores() < 2, reason="one core starts no worker")
def test_ctrl_c_while_compiling_reports_and_leaves_no_worker(tmp_path):
    process = start(tmp_path, [*COMMAND, "run", "G14", "--json", "--device", "cpu"])
    workers = workers_of(process)
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate(timeout=60)
    assert (process.returncode, json.loads(output)["stop_reason"]) == (130, "interrupted")
    assert "Traceback" not in errors and have_ended(workers)


def test_a_tiny_problem_compiles_nothing(tmp_path):
    code = """
import numpy as np
from gpu_ddts import Problem, solve
random = np.random.default_rng(0)
triangle, real = Problem.maxcut([(0, 1), (1, 2), (0, 2)]), Problem.qubo(random.normal(size=(16, 16)))
spins = Problem.ising([1, 0, -2], {(0, 1): 3, (1, 2): 0.5})
problems = triangle, real, spins, triangle.subject_to({0: 1, 1: 1}, upper=0)
print(*(solve(problem, top=3).stop_reason for problem in problems))
"""
    output, errors = start(tmp_path, [sys.executable, "-c", code]).communicate(timeout=60)
    assert output.split() == ["optimal"] * 4, errors
    assert list(tmp_path.iterdir()) == []
