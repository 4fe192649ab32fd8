"""One suite for the CPU, the emulated GPU and a real one. Expected values come from the plain kernels."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

from cpu_reference.polynomial.terms import scores_of
from cpu_reference.support.graph import score
from gpu_ddts import Problem
from gpu_ddts.backends import samples
from gpu_ddts.backends.contract import UNFINISHED
from gpu_ddts.backends.cpu import CpuBackend
from gpu_ddts.backends.deep.samples import deep_plan, with_deep_layout
from gpu_ddts.backends.devices import Device
from gpu_ddts.backends.gpu import check
from gpu_ddts.backends.gpu.backend import GpuBackend
from gpu_ddts.backends.polynomial.samples import polynomial_plan
from gpu_ddts.backends.registry import KERNELS
from gpu_ddts.backends.sliced.samples import sliced_plan, with_sliced_layout
from gpu_ddts.backends.tabu.layout import tabu_input
from ..helpers import random_graph, solve_on
from .gpu.problems import CUBIC
from .plain import plain_outcomes

CONFORMANCE = {name: kernel.module("conformance") for name, kernel in KERNELS.items()}
CASES = [(name, shape) for name, own in CONFORMANCE.items() for shape in own.SHAPES]


@cache
def case(name, shape):
    random = np.random.default_rng(CASES.index((name, shape)))
    inputs, plans = CONFORMANCE[name].case(random, shape, samples.Effort(67, 120, 6))
    return inputs, plans, plain_outcomes(inputs, plans)


def backend_on(device, inputs):
    stop = np.zeros(1, np.uint8)
    if device.drivers:
        return GpuBackend(inputs, device.drivers, stop)
    return CpuBackend(inputs, ThreadPoolExecutor(2), stop, threads=5)


@pytest.mark.parametrize(("name", "shape"), CASES, ids=str)
def test_each_registered_kernel_gives_what_its_plain_form_gives(device, name, shape):
    inputs, plans, expected = case(name, shape)
    assert inputs.has(name) and {plan.kind for plan in plans} == {name}
    for what, found in check.outcomes(backend_on(device, inputs), inputs, plans).items():
        assert all(np.array_equal(*pair) for pair in zip(found, expected[what], strict=True)), what


@pytest.mark.parametrize("shape", CONFORMANCE["constrained"].CHECKED_SHAPES, ids=str)
def test_the_constrained_cases_have_the_moves_that_they_are_named_for(shape):
    model, kind = case("constrained", shape)[0].layout("constrained"), shape[0]
    assert model.is_permutation == (kind == "permutation")
    assert (len(model.cell) > 0) == (kind in ("places", "permutation"))


ENDLESS = {
    "tabu": (tabu_input, lambda random: samples.random_plan(random, 150, 3, 10**9, 0)),
    "deep": (with_deep_layout, lambda random: deep_plan(random, 150, 1, 10**9)),
    "sliced": (with_sliced_layout, lambda random: sliced_plan(random, 150, 1, 3, 10**9)),
}


@pytest.mark.parametrize("kind", ENDLESS)
def test_a_stopped_batch_ends_and_what_it_reports_is_true(device, kind):
    random, (inputs_of, plan_of) = np.random.default_rng(0), ENDLESS[kind]
    inputs, plan = inputs_of(samples.random_graph(random, 150, 3, 1)), plan_of(random)
    backend = backend_on(device, inputs)
    batch = backend.submit(plan, None)
    assert not batch.wait(1)
    backend.stop()
    assert batch.wait(30)
    rows = np.flatnonzero(batch.scores != UNFINISHED)
    assert len(rows) and [score(inputs.graph, side) for side in batch.solutions(rows)] == list(
        batch.scores[rows]
    )


@pytest.mark.parametrize("replicas", [1, 64])
def test_a_stopped_anneal_of_a_polynomial_ends_with_a_true_score(device, replicas):
    inputs = CONFORMANCE["polynomial"].inputs_for(random := np.random.default_rng(0), (40, 3, 3, 1))
    backend = backend_on(device, inputs)
    batch = backend.submit(polynomial_plan(random, 40, 1, 0, 10**9, replicas), None)
    while not batch.tasks[0].running():
        assert not batch.wait(0.01)
    assert not batch.wait(0.3)
    backend.stop()
    assert batch.wait(30) and batch.scores == scores_of(
        inputs.layout("polynomial").terms, batch.solutions(np.arange(1))
    )


PROBLEMS = {
    "sparse": random_graph(1, 90, 300),
    "wide": random_graph(2, 90, 300, 10**13),
    "constrained": random_graph(4, 40, 200).subject_to(dict.fromkeys(range(40), 1), lower=9, upper=9),
    "real": Problem.qubo(np.random.default_rng(3).standard_normal((70, 70))),
    "polynomial": CUBIC.subject_to({0: 1, 1: 1, 2: 1}, upper=-1),
}


@pytest.mark.parametrize(("strategy", "rounds"), [("auto", 12), ("paper", 3)])
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_whole_run_equals_the_cpu_run(device, name, strategy, rounds):
    if (name, strategy) in (("constrained", "paper"), ("polynomial", "paper")):
        strategy = "auto"
    if (name, strategy, rounds) in (("sparse", "auto", 12), ("polynomial", "auto", 12)):
        rounds = 5 - (name == "sparse")  # each is a whole anneal
    options = {"strategy": strategy, "rounds": rounds, "starts": 8 if name != "real" else 2, "seed": 2**63}
    here, there = (
        solve_on(d, PROBLEMS[name], threads=t, **options) for d, t in ((Device("cpu"), 1), (device, 2))
    )
    assert np.array_equal(here.solution, there.solution) and (here.moves, here.sweeps) == (
        there.moves,
        there.sweeps,
    )
    assert there.moves + there.sweeps > 0 and there.objective == PROBLEMS[name].evaluate(there.solution)
