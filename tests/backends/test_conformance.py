"""One suite for the CPU, the emulated GPU and a real one. Expected values come from the plain kernels."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cpu_reference.plain import constrained, deep, tabu, wide
from cpu_reference.support.graph import score
from cpu_reference.support.start import inherit, rank_distribution, start
from gpu_ddts import Problem
from gpu_ddts.backends.constrained import conformance
from gpu_ddts.backends.constrained.cpu import first_solutions
from gpu_ddts.backends.contract import UNFINISHED, HostBatch, KernelInput
from gpu_ddts.backends.cpu import CpuBackend
from gpu_ddts.backends.devices import Device
from gpu_ddts.backends.gpu import check
from gpu_ddts.backends.gpu.backend import GpuBackend

from ..helpers import random_graph, solve_on


def backend_on(device, inputs):
    stop = np.zeros(1, np.uint8)
    if device.drivers:
        return GpuBackend(inputs, device.drivers, stop)
    return CpuBackend(inputs, ThreadPoolExecutor(2), stop, threads=5)


def plainly(inputs, plan, frequency):
    graph, layout = inputs.graph, inputs.layout()
    sides = np.empty(frequency.shape, np.uint8)
    start(plan.rules, plan.memory, frequency, rank_distribution(graph.size), sides)
    frequency, outcomes = np.zeros_like(frequency), []
    for row, (rule, side) in enumerate(zip(plan.rules, sides)):
        wide.anneal(layout, plan.schedules[row // 64], row % 64, side)
        outcomes.append(tabu.tabu_search(graph, rule, side, frequency[row]))
    return [*np.array(outcomes).T, sides, frequency]


@pytest.mark.parametrize("shape", [*check.SHAPES, (2, 9, 1), (32, 9, 3), (2100, 3, 2), (1100, 70, 5)])
def test_a_plan_gives_what_the_plain_kernels_give(device, shape):
    random, size = np.random.default_rng(shape), shape[0]
    inputs, count = check.random_input(check.random_graph(random, *shape)), 67 if size < 1000 else 5
    plans = [check.random_plan(random, size, count, 120, sweeps) for sweeps in (5, 0)]
    first = plainly(inputs, plans[0], np.zeros((count, size), np.uint16))
    plans[1].memory.elites[-2:] = first[2][[-1, 0]]  # what `outcomes` leaves on the device
    expected = [*first, *plainly(inputs, plans[1], first[-1])]
    for (what, found), right in zip(check.outcomes(backend_on(device, inputs), plans), expected, strict=True):
        assert np.array_equal(found, right), what


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("shape", [*check.SHAPES, (2, 9, 1), (3000, 5, 2), (700, 3, 126)])
def test_a_deep_plan_gives_what_the_plain_kernel_gives(device, shape, count, monkeypatch):
    monkeypatch.setattr("gpu_ddts.backends.deep.gpu.ONE_BLOCK_SIZE", 2000)
    random = np.random.default_rng(shape)
    inputs = check.random_input(check.random_graph(random, *shape))
    plan = check.deep_plan(random, shape[0], count, 6)
    sides = np.empty((count, shape[0]), np.uint8)
    inherit(plan.rules, plan.memory.elites, sides)
    for schedule, side in zip(plan.schedules, sides):
        deep.anneal_deep(inputs.graph, inputs.deep, schedule, side)
    found = dict(check.outcomes(backend_on(device, inputs), [plan]))
    assert np.array_equal(found["solutions"], sides)
    assert found["scores"].tolist() == [score(inputs.graph, side) for side in sides]


@pytest.mark.parametrize(("side", "largest"), [(3, 9), (4, 10**12), (5, 50)])
@pytest.mark.parametrize("shape", conformance.ROW_SHAPES)
def test_a_constrained_plan_gives_what_the_plain_kernel_gives(device, shape, side, largest):
    random = np.random.default_rng([side, len(shape)])
    model = conformance.random_row_model(random, shape, side, largest)
    plan = check.constrained_plan(random, side**2, 8, 60, 4)
    expected = HostBatch(8, side**2)
    first_solutions(model, plan, expected, slice(8))
    plain = [constrained.search_rows(model, rule, side) for rule, side in zip(plan.rules, expected.sides)]
    found = dict(check.outcomes(backend_on(device, KernelInput(None, None, 0, None, (model,))), [plan]))
    assert list(zip(found["scores"], found["move counts"])) == plain
    assert np.array_equal(found["solutions"], expected.sides)
    assert (model.is_permutation, len(model.cell) > 0) == (
        shape == "permutation",
        shape in ("places", "permutation"),
    )


@pytest.mark.parametrize("kind", ["wide", "deep"])
def test_a_stopped_batch_ends_and_what_it_reports_is_true(device, kind):
    random = np.random.default_rng(0)
    inputs = check.random_input(check.random_graph(random, 150, 3, 1))
    plan = (
        check.random_plan(random, 150, 3, 10**9, 0)
        if kind == "wide"
        else check.deep_plan(random, 150, 1, 10**9)
    )
    backend = backend_on(device, inputs)
    batch = backend.submit(plan, None)
    assert not batch.wait(1)
    backend.stop()
    assert batch.wait(30)
    rows = np.flatnonzero(batch.scores != UNFINISHED)
    assert len(rows) and [score(inputs.graph, side) for side in batch.solutions(rows)] == list(
        batch.scores[rows]
    )


PROBLEMS = {
    "sparse": random_graph(1, 90, 300),
    "wide": random_graph(2, 90, 300, 10**13),
    "constrained": random_graph(4, 40, 200).subject_to(dict.fromkeys(range(40), 1), lower=9, upper=9),
    "real": Problem.qubo(np.random.default_rng(3).standard_normal((70, 70))),
}


@pytest.mark.parametrize(("strategy", "rounds"), [("auto", 12), ("paper", 3)])
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_whole_run_equals_the_cpu_run(device, name, strategy, rounds):
    if (name, strategy) == ("constrained", "paper"):
        strategy = "auto"
    options = {"strategy": strategy, "rounds": rounds, "starts": 8 if name != "real" else 2, "seed": 2**63}
    here, there = (
        solve_on(d, PROBLEMS[name], threads=t, **options) for d, t in ((Device("cpu"), 1), (device, 2))
    )
    assert np.array_equal(here.solution, there.solution) and (here.moves, here.sweeps) == (
        there.moves,
        there.sweeps,
    )
    assert there.moves > 0 and there.objective == PROBLEMS[name].evaluate(there.solution)
