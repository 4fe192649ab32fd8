import numpy as np
import pytest

from gpu_ddts import DeviceError
from gpu_ddts.backends import samples
from gpu_ddts.backends.contract import ended
from gpu_ddts.backends.deep.samples import deep_plan, with_deep_layout
from gpu_ddts.backends.devices import Device
from gpu_ddts.backends.gpu import backend, check, launch_budget
from gpu_ddts.backends.gpu.backend import GpuBackend
from gpu_ddts.backends.inputs import graph_input
from gpu_ddts.backends.lanes.samples import lane_plan
from gpu_ddts.backends.registry import KERNELS
from gpu_ddts.backends.tabu import gpu_program
from scripts.gpu.emulator import EmulatedDriver
from ...helpers import need_mock, random_graph, solve_on

pytestmark = pytest.mark.slow

PROBLEM = random_graph(1, 80, 300, 100)  # its weights are too large to be bit-sliced
CPU = Device("cpu")


@pytest.fixture(autouse=True)
def _mock():
    need_mock()


def scene(count, shape=samples.GRAPH_SHAPES[0]):
    random = np.random.default_rng(0)
    inputs = graph_input(samples.heated(samples.random_graph(random, *shape)), ["lanes", "tabu"])
    searches = [samples.random_plan(random, shape[0], count, 30, 0) for _ in range(2)]
    return inputs, [*searches, lane_plan(random, shape[0], -(-count // 64), 5)]


@pytest.mark.parametrize("shape", [samples.GRAPH_SHAPES[0], samples.GRAPH_SHAPES[3]])
def test_where_launches_end_changes_nothing(monkeypatch, shape):
    monkeypatch.setattr(launch_budget, "MAX_BUDGET", 1)
    monkeypatch.setattr(gpu_program, "LAUNCH_BYTES", 1)
    driver = EmulatedDriver(multiprocessors=1)
    inputs, plans = scene(5, shape)
    check.compare([driver], inputs, plans)
    assert sum(kernel.startswith("search") for kernel in driver.gpu.launched) > 15
    assert (
        driver.gpu.launched.count("anneal_lanes_shared") >= 5 and driver.gpu.launched.count("perturb") == 10
    )


def test_more_starts_than_fit_run_in_waves():
    driver = EmulatedDriver(memory=100_000)
    check.compare([driver], *scene(150))
    assert driver.gpu.launched.count("inherit") == 6


def test_more_words_than_fit_run_in_waves(monkeypatch):
    monkeypatch.setattr("gpu_ddts.backends.lanes.gpu.STATE_BYTES", 1 << 30)
    driver = EmulatedDriver()
    inputs, plans = scene(150)
    check.compare([driver], inputs, plans[-1:])
    assert driver.gpu.launched.count("select_lanes") == 3


def test_every_level_of_a_recursion_can_run_on_the_gpu(monkeypatch):
    monkeypatch.setattr(backend, "LEAST_OWN_EDGES", 0)
    driver, problem = EmulatedDriver(), random_graph(1, 300, 1200, 10**6)
    here, there = (solve_on(device, problem, rounds=2, seed=1) for device in (CPU, Device("gpu", (driver,))))
    assert np.array_equal(here.solution, there.solution)
    state_bytes = {own.shared for own in driver.gpu.launches if own.kernel == "anneal_lanes_shared"}
    assert len(state_bytes) > 5  # each graph has a size of its own


def test_a_deep_anneal_makes_many_sweeps_in_a_launch_and_may_end_one_anywhere(monkeypatch):
    random = np.random.default_rng(0)
    inputs = with_deep_layout(samples.random_graph(random, 70_000, 2, 1))
    for most_sweeps, launches in ((1000, 3), (2, 5)):  # one of no sweeps, and the first fills in the fields
        monkeypatch.setattr(launch_budget, "MAX_BUDGET", most_sweeps)
        monkeypatch.setattr(launch_budget, "LAUNCH_SECONDS", 1000)
        driver = EmulatedDriver()
        check.compare([driver], inputs, [deep_plan(random, inputs.size, 1, 6)])
        assert [own.blocks for own in driver.gpu.launches if own.kernel == "anneal_deep"] == [8] * launches


@pytest.mark.parametrize("kind", ["deep", "constrained", "constrained_annealing"])
def test_only_the_solutions_that_are_asked_for_come_back(kind):
    conformance, driver = KERNELS[kind].module("conformance"), EmulatedDriver()
    inputs, (plan, *_) = conformance.case(
        np.random.default_rng(0), conformance.SHAPES[0], samples.Effort(3, 9, 2)
    )
    batch = ended(GpuBackend(inputs, [driver], np.zeros(1, np.uint8)).submit(plan, None))
    assert all(size % 8 == 0 and size // 3 not in (20, 25) for size in driver.gpu.downloads)  # records of 3
    batch.solutions(np.array([1]))
    assert driver.gpu.downloads[-1] == (20 if kind == "deep" else 25)


def test_constrained_waves_leave_the_device_to_the_next():
    conformance, driver = KERNELS["constrained"].module("conformance"), EmulatedDriver(memory=10_000)
    check.compare(
        [driver], *conformance.case(np.random.default_rng(0), conformance.SHAPES[0], samples.Effort(5, 9, 2))
    )
    assert "gather_rows" not in driver.gpu.launched and max(own.blocks for own in driver.gpu.launches) == 2


def test_an_error_mid_run_keeps_the_best_so_far(monkeypatch):
    driver = EmulatedDriver()
    launch = driver.launch

    def failing(*arguments):
        if driver.gpu.launched.count("score_lanes") > 6:
            raise DeviceError("GPU 0 failed: an illegal memory access")
        return launch(*arguments)

    monkeypatch.setattr(driver, "launch", failing)
    result = solve_on(Device("gpu", (driver,)), PROBLEM, starts=4, rounds=50, seed=1)
    assert result.stop_reason == "device_error" and "illegal memory" in result.warnings[0]
    assert result.objective == solve_on(CPU, PROBLEM, starts=4, rounds=3, seed=1).objective


def test_flip_frequencies_stay_on_the_device():
    driver = EmulatedDriver()
    solve_on(Device("gpu", (driver,)), random_graph(1, 40, 60), strategy="paper", starts=8, rounds=5, seed=1)
    assert "perturb" in driver.gpu.launched and max(driver.gpu.downloads) < 8 * 40


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_a_checkpoint_moves_between_cpu_and_gpu(tmp_path, strategy):
    options, gpu = {"strategy": strategy, "starts": 8, "seed": 4}, Device("gpu", (EmulatedDriver(),))
    for device, rounds in ((CPU, 2), (gpu, 4), (CPU, 6)):
        result = solve_on(device, PROBLEM, tmp_path / "state", rounds=rounds, **options)
    unbroken = solve_on(CPU, PROBLEM, rounds=6, **options)
    assert np.array_equal(result.solution, unbroken.solution) and result.moves == unbroken.moves
