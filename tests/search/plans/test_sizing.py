import numpy as np
import pytest

from gpu_ddts import solve
from gpu_ddts._problem import model_of
from gpu_ddts.backends.cpu import CpuBackend
from gpu_ddts.presolve.graphs.encoding import encode
from gpu_ddts.presolve.reductions.blocks import has_frustrated_core
from scripts.generators.large_graphs import graph

LARGE = graph("random", 14_000, 10)


@pytest.fixture
def plans(monkeypatch):
    seen, submit = [], CpuBackend.submit
    monkeypatch.setattr(
        CpuBackend, "submit", lambda own, plan, earlier: seen.append(plan) or submit(own, plan, earlier)
    )
    return seen


@pytest.mark.parametrize(("problem", "kind"), [(LARGE, "deep"), (graph("lattice", 14_400, 4), "sliced")])
def test_a_large_graph_begins_deep_unless_it_is_planar(plans, problem, kind):
    solve(problem, rounds=3, device="cpu")
    assert {plan.kind for plan in plans} == {kind}


def test_threads_and_checkpoints_do_not_change_a_deep_run(tmp_path, plans, monkeypatch):
    monkeypatch.setattr("gpu_ddts.search.arms.graphs.deep_opening.HANDOVER_SWEEPS", 100)
    options = {"seed": 1, "starts": 64, "device": "cpu"}
    for rounds in (2, 6, 7, 9):
        resumed = solve(LARGE, rounds=rounds, threads=5, checkpoint=tmp_path / "state", **options)
    unbroken = solve(LARGE, rounds=9, threads=1, **options)
    assert np.array_equal(resumed.solution, unbroken.solution) and resumed.sweeps == unbroken.sweeps
    assert [plan.kind for plan in plans[-9:]] == ["deep"] * 6 + ["sliced"] * 3


def test_a_checkpoint_resumes_under_a_limit_that_calls_for_other_rounds(tmp_path):
    first = solve(LARGE, rounds=3, checkpoint=tmp_path / "state", device="cpu")
    for limits in ({"time_limit": 0.3}, {"rounds": 40, "time_limit": 0.3}):
        assert (
            solve(LARGE, checkpoint=tmp_path / "state", device="cpu", **limits).objective >= first.objective
        )


def test_starts_that_a_cpu_cannot_afford_are_neither_run_nor_refused(plans):
    result = solve("G63", starts=1 << 20, time_limit=10, target=26_000, threads=2, device="cpu")
    assert result.stop_reason == "target" and max(len(plan.schedules) for plan in plans) < 16


def test_a_large_graph_without_frustration_is_still_solved_outright():
    edges = encode(model_of(graph("lattice", 40_000, 4))).edges
    assert has_frustrated_core(edges) and not has_frustrated_core(edges._replace(weights=abs(edges.weights)))
