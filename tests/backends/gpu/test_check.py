"""The check before a run."""

import json
from dataclasses import replace

import numpy as np
import pytest

from gpu_ddts import solve
from gpu_ddts.backends import samples
from gpu_ddts.backends.gpu import check
from gpu_ddts.backends.gpu.cupy_driver import DEFAULT_SHARED
from gpu_ddts.backends.gpu.source import ENTRY_POINTS, SHUFFLE_OPTION
from gpu_ddts.backends.inputs import graph_input
from scripts.gpu.emulator import SANITIZERS, EmulatedDriver
from ...helpers import need_mock, on_mock
from ..plain import plain_outcomes
from .problems import RUNS

pytestmark = pytest.mark.slow

CHECKS = {own.name: own for own in check.checks_for(None, 0)}


def with_lanes_and_tabu(graph):
    return graph_input(samples.heated(graph), ["lanes", "tabu"])


def test_the_digests_are_those_of_the_plain_kernels(tmp_path):
    found = {name: check.digest_of(own, plain_outcomes(*check.case_of(own))) for name, own in CHECKS.items()}
    (tmp_path / "digests.json").write_text(json.dumps(found, indent=1) + "\n")
    assert found == check.recorded_digests(), f"put {tmp_path}/digests.json in gpu_ddts/backends/gpu"


@pytest.fixture
def digests_alone(monkeypatch):
    need_mock()
    monkeypatch.delattr(check, "CpuBackend")


@pytest.mark.parametrize("flags", [(SHUFFLE_OPTION,), SANITIZERS], ids=["shuffles", "sanitizers"])
def test_the_checks_cover_every_kernel_and_pass(digests_alone, flags):
    driver = EmulatedDriver(flags=flags)
    driver.passed = {name for name in CHECKS if "dense" in name and samples.LARGE in name}  # they take long
    check.cross_check(driver)
    assert set(driver.gpu.launched) == set(ENTRY_POINTS)
    large = {own.kernel for own in driver.gpu.launches if own.shared > DEFAULT_SHARED}
    assert large == {name for name in ENTRY_POINTS if name.endswith("_shared") and "dense" not in name}
    assert max(own.blocks for own in driver.gpu.launches if own.kernel == "anneal_deep") >= 8


def test_cases_that_numpy_draws_otherwise_are_held_to_the_cpu(monkeypatch):
    need_mock()
    monkeypatch.setattr(check, "case_of", lambda own: own.case(np.random.default_rng(0)))
    driver = EmulatedDriver()
    check.cross_check(driver, with_lanes_and_tabu(samples.random_graph(np.random.default_rng(0), 150, 3, 1)))
    assert driver.passed == {"inherit", "perturb", "anneal_lanes_shared", "search_sparse8_shared"}


@pytest.mark.parametrize(
    ("size", "largest", "shared_limit", "expected"),
    [
        (1500, 1, 163 << 10, ["anneal_lanes_shared", "search_sparse8_shared"]),
        (1600, 1, 163 << 10, ["anneal_lanes_shared", "anneal_lanes_shared+", "search_sparse8_shared"]),
        (1600, 1, 48 << 10, ["anneal_lanes_shared", "search_sparse8_shared"]),
        (
            12_000,
            10**4,
            64 << 10,
            [
                "anneal_lanes_shared",
                "anneal_lanes_shared+",
                "search_sparse32_shared",
                "search_sparse32_shared+",
            ],
        ),
        (
            20_000,
            10**4,
            64 << 10,
            ["anneal_lanes_global", "anneal_lanes_shared", "anneal_lanes_shared+", "search_sparse32_global"],
        ),
    ],
)
def test_large_shared_memory_is_checked_where_a_run_may_use_it(size, largest, shared_limit, expected):
    inputs = with_lanes_and_tabu(samples.random_graph(np.random.default_rng(0), size, 3, largest))
    names = [own.name.replace(samples.LARGE, "+") for own in check.checks_for(inputs, shared_limit)]
    assert names[:2] == ["inherit", "perturb"] and sorted(names[2:]) == expected


@pytest.mark.parametrize("name", RUNS)
def test_a_run_checks_what_it_launches_once_and_no_other_kind_of_kernel(
    machine, digests_alone, monkeypatch, name
):
    (problem, options, kinds), checking, cross_check = RUNS[name], [], check.cross_check
    monkeypatch.setattr(
        check, "cross_check", lambda *own: cross_check(*own) or checking.append(len(machine.gpus[0].launches))
    )
    results = [solve(problem, device="gpu", starts=2, rounds=1, seed=1, **options)]
    first = machine.gpus[0].launched
    results.append(solve(problem, device="gpu", starts=2, rounds=1, seed=1, **options))
    of_run = machine.gpus[0].launched[len(first) :]
    assert set(of_run) <= set(first[: checking[0]]) == {"gather_rows", *kinds}
    assert checking[1] == len(first) + 1  # only the copying of rows is checked again
    assert [own.device for own in results] == ["gpu", "gpu"]


COUNTING = """
from numba.core import event
from gpu_ddts import solve
from gpu_ddts.backends.gpu import check
from tests.backends.gpu.problems import RUNS

def counted(*arguments, own=check.cross_check):
    with event.install_recorder("numba:compiler_lock") as loads:
        own(*arguments)
    print(len(loads.buffer))

check.cross_check = counted
problem, options, _ = RUNS[{name!r}]
solve(problem, device="gpu", starts=2, rounds=1, **options)
"""


@pytest.mark.parametrize("name", RUNS)
def test_the_check_compiles_and_loads_no_cpu_kernel(name):
    """In a new process, where numba takes its lock for either."""
    done = on_mock(COUNTING.format(name=name))
    assert done.stdout == "0\n", done.stderr


def test_a_graph_and_rows_are_both_checked():
    under_rows, _ = check.case_of(CHECKS["search_rows, groups"])
    on_graph = with_lanes_and_tabu(samples.one_edge(1))
    inputs = replace(on_graph, layouts={**on_graph.layouts, **under_rows.layouts})
    assert {"dense tabu", "constrained tabu"} < {own.kernel for own in check.checks_for(inputs, 1 << 16)}
