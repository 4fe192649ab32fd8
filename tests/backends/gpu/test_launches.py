"""What the GPU back end asks of CUDA. The mock refuses whatever else, such as pinned memory."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest

from cpu_reference.support.rules import RANDOM
from gpu_ddts import InputError, load
from gpu_ddts.backends import samples
from gpu_ddts.backends.cpu import CpuBackend
from gpu_ddts.backends.devices import Device
from gpu_ddts.backends.gpu import check, installation
from gpu_ddts.backends.gpu.backend import GpuBackend
from gpu_ddts.backends.gpu.launch_budget import PROGRESS
from gpu_ddts.backends.gpu.shares import filling_starts
from gpu_ddts.backends.lanes.gpu_layout import colour_bounds
from gpu_ddts.backends.lanes.gpu_shapes import best_shape
from gpu_ddts.backends.lanes.samples import lane_plan, with_lane_layout
from gpu_ddts.backends.tabu import gpu_program
from gpu_ddts.backends.tabu.layout import tabu_input
from gpu_ddts.cli import rates
from gpu_ddts.run.monitor import Monitor
from gpu_ddts.search.engine import local
from gpu_ddts.search.plans.temperatures import kernel_input
from gpu_ddts.search.scheduling import host
from scripts.generators.large_graphs import graph
from scripts.gpu.emulator import EmulatedDriver
from ...helpers import formulation_of, need_mock, random_graph, solve_on

pytestmark = pytest.mark.slow

PROBLEM = random_graph(1, 80, 300, 100)  # its weights are too large to be bit-sliced


@pytest.fixture(autouse=True)
def _mock():
    need_mock()


@pytest.fixture(scope="module")
def after_a_run():
    need_mock()
    driver = EmulatedDriver(number=1)
    with pytest.MonkeyPatch.context() as patch:  # or the number of launches would follow the host's speed
        patch.setattr("gpu_ddts.backends.gpu.launch_budget.LAUNCH_SECONDS", 1000)
        result = solve_on(Device("gpu:1", (driver,)), PROBLEM, starts=40, rounds=14, seed=1)
    assert result.stop_reason == "rounds"
    return driver.gpu


def test_a_thread_gets_its_own_device_back():
    driver = EmulatedDriver(number=1)
    runtime = installation.load_cupy().cuda.runtime
    runtime.setDevice(0)
    driver.wait()
    assert runtime.getDevice() == 0


def test_waits_sleep_and_are_few(after_a_run):
    assert after_a_run.waits["spin"] == 0 and 0 < after_a_run.waits["sleep"] < len(after_a_run.launches)


def test_rounds_in_flight_have_a_stream_each(after_a_run):
    assert len({launch.stream for launch in after_a_run.launches if launch.kernel == "score_lanes"}) == 2


def test_the_memory_of_the_host_does_not_limit_a_gpu(monkeypatch):
    monkeypatch.setattr(local, "BYTES_PER_START_AND_VERTEX", 1 << 50)
    assert solve_on(Device("gpu", (EmulatedDriver(),)), PROBLEM, starts=4, rounds=1).rounds == 1
    with pytest.raises(InputError, match="use fewer"):
        solve_on(Device("cpu"), PROBLEM, starts=4, rounds=1)


def timed_searches(fixed, per_move, resident, rounds=3, count=4096):
    """A model of a GPU that runs `resident` blocks at a time. A few long searches give rounds a tail."""
    driver, random, budgets = EmulatedDriver(multiprocessors=40), np.random.default_rng(0), []
    lengths = np.where(np.arange(count) % 512, 4000, 60_000)

    def execute(kernel, shape, arrays):
        if not kernel.startswith("search"):
            return 0.0
        at = arrays[-1].view(PROGRESS).ravel()
        made = np.minimum(lengths - at["moves"], arrays[0])
        at["moves"] += made
        budgets.append(int(arrays[0]))
        return fixed + per_move * np.sort(made)[::-1][::resident].sum()

    driver.gpu.execute = execute
    plan = samples.random_plan(random, 150, count, 1, 0)
    plan.rules["start"], plan.rules["patience"], plan.rules["move_limit"] = RANDOM, 1 << 30, lengths
    backend = GpuBackend(
        tabu_input(samples.random_graph(random, *samples.GRAPH_SHAPES[0])),
        [driver],
        np.zeros(1, np.uint8),
    )
    for _ in range(rounds):
        batch = backend.submit(plan, None)
        assert batch.wait(60) and np.array_equal(batch.moves, lengths)
    backend.stop()
    return driver.gpu.durations, budgets


@pytest.mark.parametrize("fixed", [1e-5, 0.002, 0.06])
@pytest.mark.parametrize(("per_move", "resident"), [(3e-6, 160), (2e-5, 40), (1e-6, 4000)])
def test_no_launch_is_long_and_none_is_tiny(fixed, per_move, resident):
    durations, budgets = timed_searches(fixed, per_move, resident)
    assert max(durations) < 0.2 and min(budgets[1:]) > 4
    assert max(durations) > fixed + 0.02 and np.median(budgets) > 20


def test_the_dense_set_up_fills_the_gpu_in_short_launches():
    """On 20,000 vertices, of which only the sizes are real."""
    driver, size = EmulatedDriver(multiprocessors=40), 20_000
    graph = SimpleNamespace(size=size, field=np.zeros(1, np.int32), ends=size**2)
    matrix = np.broadcast_to(np.int8(0), (size, size))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gpu_program, "as_matrix", lambda graph: SimpleNamespace(matrix=matrix))
        patch.setattr("gpu_ddts.backends.tabu.gpu_layout.matrix_type", lambda graph: matrix.dtype)
        patch.setattr(
            driver, "upload", lambda array, own=driver.upload: own(array[:1] if array is matrix else array)
        )
        own = gpu_program.Program(SimpleNamespace(graph=graph), driver, np.zeros(1, np.uint8))
    driver.gpu.execute = lambda *_: 0.0
    plan = samples.random_plan(np.random.default_rng(0), size, 64, 0, 0)
    plan.rules["start"] = RANDOM
    own.run(gpu_program.Wave(plan.rules, *np.zeros((2, 64), np.int64)), plan.memory, None)
    blocks = [launch.blocks for launch in driver.gpu.launches if launch.kernel == "begin_dense8"]
    assert sum(blocks) == 64 * 20 and len(blocks) > 1 and blocks[0] >= 8 * 40


@pytest.mark.parametrize("name", ["G1", "G70"])
def test_default_starts_give_each_multiprocessor_of_any_gpu_blocks_of_lanes(name):
    inputs = kernel_input(formulation_of(load(name)).problem.graph, ["lanes"])
    for multiprocessors in (40, 108):
        driver = EmulatedDriver(multiprocessors=multiprocessors)
        shape = best_shape(colour_bounds(inputs.layout("lanes")), filling_starts(inputs, driver), driver)
        assert shape.blocks >= multiprocessors and shape.in_shared


@pytest.mark.parametrize("shift", range(4))
@pytest.mark.parametrize("threads", [128, 1024])
def test_the_shape_of_a_launch_changes_nothing(monkeypatch, shift, threads):
    monkeypatch.setattr("gpu_ddts.backends.lanes.gpu_shapes.product", lambda *_: [(shift, threads)])
    random = np.random.default_rng(shift)
    inputs = with_lane_layout(samples.random_graph(random, *samples.GRAPH_SHAPES[1]))
    check.compare([EmulatedDriver()], inputs, [lane_plan(random, inputs.size, 2, 3)])


def test_a_wide_round_does_not_wait_for_its_children(monkeypatch):
    """Each child of the first round is held back until the second has been absorbed up to its own."""
    second_round_began, recombine, calls = threading.Event(), host.recombine, []
    host_recombine = host.Host.recombine

    def counted(*arguments):
        calls.append(1)
        if len(calls) == 2:
            second_round_began.set()
        return host_recombine(*arguments)

    def held_back(*arguments):
        assert second_round_began.wait(30)
        return recombine(*arguments)

    monkeypatch.setattr(host, "LAGGING_STARTS", 16)
    monkeypatch.setattr(host.Host, "recombine", counted)
    monkeypatch.setattr(host, "recombine", held_back)
    problem = random_graph(1, 80, 300)
    assert solve_on(Device("gpu", (EmulatedDriver(),)), problem, starts=16, rounds=3, seed=1).rounds == 3


@pytest.mark.parametrize("first_rounds", [3, 9, 14])
def test_lagging_children_outlive_a_checkpoint(tmp_path, monkeypatch, first_rounds):
    monkeypatch.setattr(host, "LAGGING_STARTS", 16)
    problem, cpu, options = random_graph(2, 400, 1000), Device("cpu"), {"starts": 72, "seed": 4}
    solve_on(cpu, problem, tmp_path / "state", rounds=first_rounds, **options)
    resumed = solve_on(cpu, problem, tmp_path / "state", rounds=45, threads=1, **options)
    unbroken = solve_on(cpu, problem, rounds=45, **options)
    assert np.array_equal(resumed.solution, unbroken.solution) and resumed.moves == unbroken.moves


def test_overlapping_launches_count_once():
    spans = [(1, 2), (0, 2), (1.5, 0.5), (6, 2)]
    launches = [
        SimpleNamespace(began_after=lambda _, own=begin: own - 1, seconds=lambda own=length: own)
        for begin, length in spans
    ]
    assert rates.covered_share(launches) == 5 / 8


def test_a_deep_round_is_submitted_before_the_last_one_is_lifted(monkeypatch):
    events, submit, offer = [], CpuBackend.submit, Monitor.offer
    monkeypatch.setattr(CpuBackend, "submit", lambda *own: events.append("submit") or submit(*own))
    monkeypatch.setattr(Monitor, "offer", lambda *own, **named: events.append("lift") or offer(*own, **named))
    monkeypatch.setattr("gpu_ddts.search.engine.loop.POLL_SECONDS", 60)
    solve_on(Device("cpu"), graph("random", 13_000, 10), starts=16, rounds=3, seed=1)
    assert events == ["lift", "submit", "submit", "lift", "submit", "lift", "lift"]  # the first answer leads
