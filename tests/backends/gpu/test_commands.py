"""Whole commands, each in a process of its own, on the real CuPy over the mock."""

import json

import pytest

from gpu_ddts import solve
from ...helpers import DATA, cli, on_mock

pytestmark = pytest.mark.slow

COMMAND = "from gpu_ddts.cli import main; main()"
# The emulator is a thousand times slower than the CPU.
SMALL_DOCTOR = """
from gpu_ddts.backends.constrained import conformance as constrained
from gpu_ddts.backends.deep import conformance as deep
from gpu_ddts.backends.polynomial import conformance as polynomial
from gpu_ddts.backends.sliced import conformance as sliced
from gpu_ddts.backends.tabu import conformance as tabu
from gpu_ddts.cli import rates

tabu.TIMED_SPARSE = sliced.TIMED = deep.TIMED = (90, 4, 1)
tabu.TIMED_DENSE = (40, 20, 9)
polynomial.TIMED = (12, 2, 3, 1)
constrained.TIMED = ("knapsacks", 4, 50)
rates.PLAN_SECONDS, rates.RUN_SECONDS, rates.RUN_INSTANCE = 0, 1, "G11"
rates.MAIN_OPTIONS.update(starts=64, rounds=1)
del mock.gpus[1]
"""
UNCHECKED = "from gpu_ddts.backends.gpu import check; check.cross_check = lambda driver: None\n"
KINDS = ("sparse tabu", "dense tabu", "byte-lane annealing", "bit-sliced annealing", "deep annealing")
KINDS += ("dense annealing", "bifurcation")
KINDS += ("constrained tabu", "constrained annealing", "polynomial annealing", "polynomial tabu")


def test_the_main_job_gives_the_solution_of_the_cpu():
    done = on_mock(
        COMMAND, "run", "G70", "--starts", 1024, "--rounds", 2, "--seed", 1, "--device", "gpu", "--json"
    )
    result, expected = json.loads(done.stdout), solve("G70", starts=1024, rounds=2, seed=1, device="cpu")
    assert (result["device"], result["solution"]) == ("gpu", expected.to_dict()["solution"])


def test_a_constrained_model_gives_the_solution_of_the_cpu():
    path = DATA / "cases" / "knapsack.lp"
    words = ("run", path, "--starts", 4, "--rounds", 6, "--seed", 1, "--no-highs", "--json", "--device")
    there, here = json.loads(on_mock(COMMAND, *words, "gpu").stdout), json.loads(cli(*words, "cpu").stdout)
    assert there["device"] == "gpu" and there["feasible"] and there["moves"] > 0
    assert [there[key] for key in ("solution", "moves", "sweeps")] == [
        here[key] for key in ("solution", "moves", "sweeps")
    ]


def test_the_report_is_one_block_with_versions_the_check_rates_and_the_main_job():
    done = on_mock(SMALL_DOCTOR + COMMAND, "doctor", "--report")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert done.returncode == 0 and (lines[0], lines[-1]) == ("```text", "```"), done.stderr
    for beginning in (
        "numba 0.",
        "cuda driver 1",
        "gpu 0 mock (sm_80)",
        "cross-check passed",
        "busy ",
        *KINDS,
    ):
        assert any(line.startswith(beginning) for line in lines), beginning
    heading, gpu, cpu = (line.split() for line in lines[-4:-1])
    assert heading[:2] == ["run", "G70"] and (gpu[0], cpu[0]) == ("gpu", "cpu") and gpu[-2] == cpu[-2]


def test_doctor_times_every_kind_of_kernel():
    report = json.loads(on_mock(SMALL_DOCTOR + UNCHECKED + COMMAND, "doctor", "--json").stdout)
    (gpu,) = report["gpus"]
    assert tuple(own["kernel"] for own in gpu["kernels"]) == KINDS and 0 < gpu["busy_share"] <= 1
    assert all(own["gpu_per_second"] > 0 < own["cpu_per_second"] for own in gpu["kernels"])
    assert set(report["cuda"]) == {"driver", "runtime", "NVRTC"} and gpu["error"] is None


@pytest.mark.parametrize("flag", ["--json", "--report"])
def test_doctor_reports_a_kernel_at_fault_and_fails(flag):
    skipping = "gpu.execute = lambda name, *rest, own=gpu.execute: name == 'perturb' or own(name, *rest)\n"
    done = on_mock(SMALL_DOCTOR + skipping + COMMAND, "doctor", flag)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert all(
        "fails its cross-check in perturbation (perturb)" in text for text in (done.stdout, done.stderr)
    )


def test_a_home_that_cannot_be_written_does_not_end_a_run(tmp_path):
    (tmp_path / "file").touch()  # below which not even root can write
    environment = {"CUPY_CACHE_DIR": None, "HOME": str(tmp_path / "file" / "folder")}
    words = ("run", DATA / "cases" / "knapsack.lp", "--starts", 2, "--rounds", 1, "--no-highs", "--json")
    done = on_mock(COMMAND, *words, **environment)
    assert done.returncode == 0 and json.loads(done.stdout)["device"] == "gpu", done.stderr


BREAKING = """
import gc
from gpu_ddts import solve
from gpu_ddts.backends import devices
from tests.backends.gpu.problems import WEIGHTED

solve(WEIGHTED, device="gpu", starts=4, rounds=1)
last, own = len(gpu.launches) + 30, gpu.execute

def execute(*arguments):
    assert len(gpu.durations) < last, "an illegal memory access"
    own(*arguments)

gpu.execute = execute
result = solve(WEIGHTED, device="gpu", starts=4, rounds=50)
print(result.stop_reason, *result.warnings)
devices._driver.cache_clear()  # as Python's exit may
gc.collect()
"""


def test_a_device_error_is_one_message_even_when_python_exits():
    done = on_mock(BREAKING)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("device_error GPU 0 failed: an illegal memory access")
