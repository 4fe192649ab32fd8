import threading
from unittest.mock import patch

import dimod
import pytest

from gpu_ddts import solve
from gpu_ddts.dimod import DDTSSampler
from gpu_ddts.presolve.presolved import graph as presolved
from gpu_ddts.subsolvers.heuristics import tabu
from gpu_ddts.subsolvers.proofs import attempts, solvers
from ..helpers import random_graph

DENSE = random_graph(1, 100, 3000)


@pytest.mark.parametrize(
    ("problem", "options", "reason"),
    [
        (random_graph(1, 20, 100), {}, "optimal"),
        (random_graph(1, 35, 300), {}, "optimal"),
        (DENSE, {"time_limit": 0.005}, "time_limit"),
    ],
)
def test_a_small_call_starts_no_thread_once_its_kernels_are_loaded(problem, options, reason, monkeypatch):
    monkeypatch.setattr(solvers, "BRIEF_SECONDS", 2)  # whatever else the machine is doing
    solve(problem, seed=1, **options)
    seen = []
    with patch.object(threading.Thread, "start", side_effect=AssertionError):
        result = solve(problem, seed=1, callback=seen.append, **options)
    assert (result.stop_reason, result.rounds, result.warnings) == (reason, 0, [])
    assert result.objective == problem.evaluate(result.solution) == seen[-1].objective > 0


def test_ctrl_c_on_the_short_path_returns_the_best_so_far_and_claims_nothing():
    problem = random_graph(1, 35, 300)
    solve(problem)
    with patch.object(attempts, "best_cuts", side_effect=KeyboardInterrupt):
        result = solve(problem, seed=1)
    assert (result.stop_reason, result.optimal, result.found_by) == ("interrupted", False, "search")


def test_reads_share_their_set_up():
    bqm = dimod.generators.ran_r(1, 300, seed=1)
    DDTSSampler().sample(bqm)
    with (
        patch.object(presolved, "encode", wraps=presolved.encode) as encode,
        patch.object(tabu, "maker", wraps=tabu.maker) as maker,
    ):
        samples = DDTSSampler().sample(bqm, num_reads=3, timeout=2)
    assert (encode.call_count, maker.call_count) == (1, 1) and samples.record.energy.max() < -3000
