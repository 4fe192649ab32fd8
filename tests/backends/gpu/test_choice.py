"""Which device a run takes, and what it leaves there."""

import gc
import json
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from gpu_ddts import DeviceError, Problem, solve
from gpu_ddts.backends.gpu import installation
from gpu_ddts.backends.gpu.backend import GpuBackend
from gpu_ddts.checkpoints.archive import read_archive, write_archive
from gpu_ddts.search.engine import local
from scripts.gpu.emulator import plug_in
from ...helpers import random_graph
from .problems import ROWS, WEIGHTED

pytestmark = pytest.mark.slow

CHAIN = Problem.maxcut([(vertex, vertex + 1) for vertex in range(500)])
SOONER = {
    "tiny": (random_graph(1, 10, 20), {}),
    "solved by presolve": (CHAIN, {}),
    "small": (random_graph(1, 100, 400), {"callback": lambda progress: progress.rounds > 0}),
    "a short time limit": (WEIGHTED, {"time_limit": 0.2}),
    "a few rounds": (WEIGHTED, {"rounds": 3}),
    "a target within reach": (WEIGHTED, {"target": 0}),
    "a proof under rows": (Problem.qubo(-np.eye(40)).subject_to(dict.fromkeys(range(40), 2), upper=9), {}),
}


@pytest.mark.parametrize("name", SOONER)
def test_auto_opens_no_gpu_where_the_cpu_ends_sooner(machine, monkeypatch, name):
    if name in ("a target within reach", "a proof under rows"):  # however slow this machine is
        monkeypatch.setattr(local, "GPU_START_SECONDS", 9)
    monkeypatch.setattr(installation, "load_cupy", None)
    problem, options = SOONER[name]
    result = solve(problem, **options)
    assert result.device == "cpu" and result.starts > 0 and not machine.opened


def test_a_run_that_ends_on_the_cpu_reports_the_starts_that_were_asked_for(machine):
    assert solve(WEIGHTED, starts=4096, target=0).starts == 4096


def test_auto_takes_a_working_gpu_for_a_longer_run(machine):
    result = solve(WEIGHTED, starts=2, time_limit=60, callback=lambda progress: progress.rounds > 0)
    assert result.device == "gpu" and machine.opened == {0}


@pytest.mark.parametrize(("problem", "options"), [(WEIGHTED, {"target": 10**9}), (ROWS, {"highs": False})])
def test_a_run_that_does_not_end_early_moves_to_the_gpu_with_its_best(machine, monkeypatch, problem, options):
    monkeypatch.setattr(local, "GPU_START_SECONDS", 0.2)
    before, submitted, submit = [], [], GpuBackend.submit

    def noting(backend, plan, earlier):
        submitted.append(threading.current_thread().name)
        return submit(backend, plan, earlier)

    def until_the_gpu_searches(progress):
        if not machine.opened:
            before.append(progress.objective)
        return "gpu-ddts-run" in submitted

    monkeypatch.setattr(GpuBackend, "submit", noting)
    result = solve(problem, starts=3, time_limit=40, callback=until_the_gpu_searches, **options)
    assert (result.device, result.stop_reason) == ("gpu", "callback") and result.objective >= before[-1]


def test_the_result_names_the_cpu_if_no_search_was_needed(machine):
    assert solve(CHAIN, device="gpu").device == "cpu" and not machine.opened


def test_a_missing_number_is_refused_before_any_work(machine):
    with pytest.raises(DeviceError, match="no GPU 2"):
        solve(CHAIN, device="gpu:2")


def test_only_the_chosen_gpu_is_opened_and_the_caller_keeps_its_own(machine):
    def solving():
        result = solve(WEIGHTED, device="gpu:1", starts=2, rounds=1)
        return result.device, installation.load_cupy().cuda.runtime.getDevice()

    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(solving).result() == ("gpu:1", 0) and machine.opened == {1}


def test_two_gpus_share_one_pool(machine):
    options = {"starts": 72, "rounds": 11, "seed": 3}
    result, expected = (solve(WEIGHTED, device=device, **options) for device in ("gpu:0,1", "cpu"))
    assert result.device == "gpu:0,1" and result.moves == expected.moves
    assert np.array_equal(result.solution, expected.solution)
    first, second = (machine.gpus[number].launched.count("score_lanes") for number in (0, 1))
    assert first == second > 11


def test_a_gpu_that_computes_wrongly_is_not_trusted(machine):
    execute = machine.gpus[0].execute
    machine.gpus[0].execute = lambda kernel, *rest: None if kernel == "perturb" else execute(kernel, *rest)
    assert solve(WEIGHTED, callback=lambda progress: progress.rounds > 0).device == "cpu" and machine.opened
    with pytest.raises(DeviceError, match="fails its cross-check"):
        solve(WEIGHTED, device="gpu")


def test_a_gpu_that_is_too_old_is_told_its_remedy(machine, monkeypatch):
    plug_in(2), plug_in(3)
    with pytest.raises(DeviceError, match=r"sm_35\) is too old"):
        solve(WEIGHTED, device="gpu:3")
    nvrtc = installation.load_cupy().cuda.nvrtc
    monkeypatch.setattr(nvrtc, "getVersion", lambda: (13, 0))
    monkeypatch.setattr(nvrtc, "getSupportedArchs", lambda: (75, 80, 90, 120))
    with pytest.raises(DeviceError, match=r"CUDA 13 no longer compiles for .*sm_70.*its cuda12 extra"):
        solve(WEIGHTED, device="gpu:2")


@pytest.mark.parametrize("options", [{"rounds": 12}, {"strategy": "paper", "rounds": 2}])
def test_no_device_memory_is_held_once_solve_returns(machine, options):
    """These end with survivors on the device, and with flip frequencies."""
    problem = random_graph(1, 20, 60) if "strategy" in options else WEIGHTED
    gc.disable()
    try:
        solve(problem, device="gpu", starts=24, seed=1, **options)
        assert machine.gpus[0].launches and not machine.gpus[0].allocations
    finally:
        gc.enable()


def test_the_memory_pool_of_the_caller_is_left_alone(machine):
    cupy = installation.load_cupy()
    with cupy.cuda.Device(0):
        pool = cupy.get_default_memory_pool()
        pool.malloc(1 << 20)  # and it is cached at once
        solve(WEIGHTED, device="gpu", starts=2, rounds=1)
        assert pool.total_bytes() == 1 << 20
        pool.free_all_blocks()


def settings_of(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("manifest.json"))["settings"]


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("starts", [None, 5])
def test_a_checkpoint_from_before_the_search_leaves_the_starts_open(
    machine, monkeypatch, tmp_path, released, starts
):
    path = tmp_path / "state"
    early = solve(WEIGHTED, device="gpu", checkpoint=path, initial=[0, 1] * 100, target=-(10**9))
    assert early.starts > 0 and settings_of(path)["starts"] > 0
    if released:  # which stored 0
        manifest, arrays = read_archive(path)
        manifest["settings"] = {"strategy": "auto", "seed": 1, "starts": 0}
        write_archive(path, manifest, arrays)
    monkeypatch.setattr("gpu_ddts.backends.gpu.shares.filling_starts", lambda *_: 3)
    resumed = solve(WEIGHTED, device="gpu", checkpoint=path, starts=starts, rounds=1)
    assert resumed.starts == settings_of(path)["starts"] == (starts or 3)
