"""Bit-sliced populations on the emulated GPU."""

import numpy as np
import pytest

from gpu_ddts.backends import samples
from gpu_ddts.backends.contract import ended
from gpu_ddts.backends.gpu import check, launch_budget
from gpu_ddts.backends.gpu.backend import GpuBackend
from gpu_ddts.backends.sliced import conformance
from gpu_ddts.backends.sliced.samples import sliced_plan
from scripts.gpu.emulator import EmulatedDriver
from ...helpers import need_mock

pytestmark = pytest.mark.slow


@pytest.fixture
def case():
    need_mock()
    return conformance.case(np.random.default_rng(0), conformance.SHAPES[0], samples.Effort(4, 0, 9))


def test_where_launches_end_changes_nothing(case, monkeypatch):
    monkeypatch.setattr(launch_budget, "MAX_BUDGET", 2)
    driver = EmulatedDriver()
    check.compare([driver], *case)
    assert driver.gpu.launched.count("anneal_sliced_shared") > 5


def test_populations_are_shared_among_gpus_and_waves_and_may_select_at_other_times(case):
    inputs, _ = case
    plan = sliced_plan(np.random.default_rng(1), inputs.size, 7, 2, 3)
    plan.schedules["interval"][1] = 2
    drivers = [EmulatedDriver(multiprocessors=2), EmulatedDriver(1, multiprocessors=2)]
    check.compare(drivers, inputs, [plan])
    assert [driver.gpu.launched.count("select_replicas") for driver in drivers] == [3, 2]


def test_only_the_best_scores_and_the_replicas_asked_for_come_back(case, monkeypatch):
    (inputs, (plan,)), driver, shapes = case, EmulatedDriver(multiprocessors=3), []
    download = driver.download

    def recorded(*arguments):
        shapes.append((array := download(*arguments)).shape)
        return array

    monkeypatch.setattr(driver, "download", recorded)
    backend = GpuBackend(inputs, [driver], np.zeros(1, np.uint8))
    ended(backend.submit(plan, None)).solutions(np.array([5]))
    backend.stop()
    assert shapes == [(3 * 4,), (1, 3)]


def test_the_launches_of_a_budget_are_queued_without_a_wait(case, monkeypatch):
    monkeypatch.setattr(launch_budget, "LAUNCH_SECONDS", 1000)
    (inputs, _), driver = case, EmulatedDriver()
    plan = sliced_plan(np.random.default_rng(1), inputs.size, 1, 1, 30)
    plan.schedules["interval"] = 1
    check.compare([driver], inputs, [plan])
    assert driver.gpu.launched.count("anneal_sliced_shared") > 20 > 2 * driver.gpu.waits.total()


@pytest.mark.parametrize(("multiprocessors", "take_turns"), [(6, True), (7, False)])
def test_rounds_that_fill_the_device_take_turns(case, monkeypatch, multiprocessors, take_turns):
    (inputs, (plan,)), driver, waits = case, EmulatedDriver(multiprocessors=multiprocessors), []
    monkeypatch.setattr(driver.gpu, "queue_behind", lambda *own: waits.append(own))
    backend = GpuBackend(inputs, [driver], np.zeros(1, np.uint8))
    first, second = map(ended, [backend.submit(plan, None) for _ in range(2)])
    backend.stop()
    assert len(waits) == take_turns and np.array_equal(first.scores, second.scores)
