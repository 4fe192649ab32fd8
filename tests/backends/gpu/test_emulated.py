import numpy as np
import pytest

from gpu_ddts import DeviceError, solve
from gpu_ddts.backends import devices, samples
from gpu_ddts.backends.devices import Device
from gpu_ddts.backends.gpu import check, cupy_driver, launch_budget
from gpu_ddts.backends.gpu.source import ENTRY_POINTS
from gpu_ddts.backends.wide import gpu_program
from ...emulator import SANITIZERS, EmulatedDriver
from ...helpers import need_compiler, random_graph, solve_on

PROBLEM = random_graph(1, 80, 300, 100)  # its weights are too large to be bit-sliced
CPU = Device("cpu")


@pytest.fixture(autouse=True)
def _compiler():
    need_compiler()


@pytest.fixture
def two_gpus(monkeypatch):
    drivers = [EmulatedDriver(800), EmulatedDriver(750, number=1)]
    monkeypatch.setattr(devices, "has_nvidia_driver", lambda: True)
    monkeypatch.setattr(cupy_driver, "count_devices", lambda: 2)
    monkeypatch.setattr(cupy_driver, "CupyDriver", drivers.__getitem__)
    devices._trusted.cache_clear()
    yield drivers
    devices._trusted.cache_clear()


def scene(count, shape=samples.GRAPH_SHAPES[0]):
    random = np.random.default_rng(0)
    inputs = samples.with_layout(samples.random_graph(random, *shape))
    return inputs, [samples.random_plan(random, shape[0], count, 30, sweeps) for sweeps in (4, 0)]


@pytest.mark.parametrize(("architecture", "flags"), [(750, ()), (800, SANITIZERS)])
def test_the_cross_check_covers_every_kernel_and_passes(architecture, flags):
    driver = EmulatedDriver(architecture, flags=flags)
    check.cross_check(driver)
    assert set(driver.launched) == set(ENTRY_POINTS)


@pytest.mark.parametrize("shape", [samples.GRAPH_SHAPES[0], samples.GRAPH_SHAPES[3]])
def test_where_launches_end_changes_nothing(monkeypatch, shape):
    monkeypatch.setattr(launch_budget, "MAX_BUDGET", 1)
    monkeypatch.setattr(gpu_program, "LAUNCH_BYTES", 1)
    driver = EmulatedDriver(multiprocessors=1)
    inputs, plans = scene(5, shape)
    check.compare([driver], inputs, plans)
    assert sum(kernel.startswith("search") for kernel in driver.launched) > 15
    assert driver.launched.count("anneal_shared") == 5 and driver.launched.count("perturb") == 10


def test_more_starts_than_fit_run_in_waves():
    driver = EmulatedDriver(memory=100_000)
    check.compare([driver], *scene(150))
    assert driver.launched.count("inherit") == 6


def test_two_gpus_share_one_pool(two_gpus):
    options = {"starts": 72, "rounds": 11, "seed": 3}
    result = solve(PROBLEM, device="gpu:0,1", **options)
    expected = solve(PROBLEM, device="cpu", **options)
    assert result.device == "gpu:0,1" and result.moves == expected.moves
    assert np.array_equal(result.solution, expected.solution)
    assert two_gpus[0].launched.count("inherit") == two_gpus[1].launched.count("inherit") == 20 + 11


def test_auto_takes_a_working_gpu_and_a_missing_number_is_refused(two_gpus):
    assert solve(PROBLEM, starts=2, rounds=1).device == "gpu"
    with pytest.raises(DeviceError, match="no GPU 2"):
        solve(PROBLEM, device="gpu:2")


def test_a_gpu_that_computes_wrongly_is_not_trusted(two_gpus, monkeypatch):
    launch = two_gpus[0].launch
    monkeypatch.setattr(
        two_gpus[0], "launch", lambda kernel, *rest: kernel == "perturb" or launch(kernel, *rest)
    )
    assert solve(PROBLEM, rounds=1).device == "cpu"
    with pytest.raises(DeviceError, match="fails its cross-check"):
        solve(PROBLEM, device="gpu")


def test_an_error_mid_run_keeps_the_best_so_far(monkeypatch):
    driver = EmulatedDriver()
    launch = driver.launch

    def failing(*arguments):
        if driver.launched.count("inherit") > 3:
            raise DeviceError("GPU 0 failed: an illegal memory access")
        return launch(*arguments)

    monkeypatch.setattr(driver, "launch", failing)
    result = solve_on(Device("gpu", (driver,)), PROBLEM, starts=4, rounds=50, seed=1)
    assert result.stop_reason == "device_error" and "illegal memory" in result.warnings[0]
    assert result.objective == solve_on(CPU, PROBLEM, starts=4, rounds=3, seed=1).objective


def test_flip_frequencies_stay_on_the_device():
    driver = EmulatedDriver()
    solve_on(Device("gpu", (driver,)), PROBLEM, strategy="paper", starts=16, rounds=3, seed=1)
    assert "perturb" in driver.launched and not any(array.dtype == np.uint16 for array in driver.cupy.moved)


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_a_checkpoint_moves_between_cpu_and_gpu(tmp_path, strategy):
    options, gpu = {"strategy": strategy, "starts": 8, "seed": 4}, Device("gpu", (EmulatedDriver(),))
    for device, rounds in ((CPU, 2), (gpu, 4), (CPU, 6)):
        result = solve_on(device, PROBLEM, tmp_path / "state", rounds=rounds, **options)
    unbroken = solve_on(CPU, PROBLEM, rounds=6, **options)
    assert np.array_equal(result.solution, unbroken.solution) and result.moves == unbroken.moves
