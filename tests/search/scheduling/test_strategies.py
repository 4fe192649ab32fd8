import numpy as np
import pytest

from cpu_reference.support.rules import PERTURB, RANDOM
from gpu_ddts import Problem, load, solve
from gpu_ddts.backends.cpu import CpuBackend
from gpu_ddts.backends.devices import CPU
from gpu_ddts.search.population.memetic import OperatorSelection
from ...helpers import random_graph, solve_on, torus

pytestmark = pytest.mark.slow


@pytest.fixture
def submitted(monkeypatch):
    calls, submit = [], CpuBackend.submit

    def spy(backend, plan, earlier):
        calls.append((plan, earlier, submit(backend, plan, earlier)))
        return calls[-1][2]

    monkeypatch.setattr(CpuBackend, "submit", spy)
    return calls


def test_the_paper_strategy_uses_the_published_parameters_and_nothing_else(submitted):
    problem = random_graph(1, 400, 2000)
    solve(problem, strategy="paper", starts=4, rounds=5, seed=1, device="cpu")
    assert [set(plan.rules["start"]) for plan, *_ in submitted] == [{RANDOM}] * 2 + [{PERTURB}] * 3
    for plan, *_ in submitted:
        assert not plan.schedules["sweeps"].any()
        assert set(plan.rules[["tenure_base", "tenure_span", "patience"]].tolist()) == {(4, 10, 8000)}
    plan, earlier, _ = submitted[-1]
    best_so_far = np.sort(np.concatenate([batch.scores for *_, batch in submitted[:-1]]))[-1]
    assert set(plan.rules["flips"]) == {100} and len(plan.memory.elites) == 8
    assert problem.evaluate(plan.memory.elites[0]) == best_so_far
    assert earlier is submitted[-2][2]  # the flip frequencies of each trajectory's last search


def test_tenures_differ_by_trajectory_on_a_dense_problem(submitted):
    matrix = np.random.default_rng(0).integers(-9, 10, (800, 800))
    solve_on(CPU, Problem.qubo(matrix), starts=32, rounds=4, seed=1, without=frozenset({"dense search"}))
    assert all(len(set(plan.rules["tenure_span"])) > 1 for plan, *_ in submitted)
    assert PERTURB in submitted[-1][0].rules["start"]


def test_choices_shift_towards_what_pays():
    tally, random = OperatorSelection.of(4), np.random.default_rng(0)
    for _ in range(5):
        choices = tally.choose(random, 64)
        tally = tally.after(choices, np.flatnonzero(choices == 2)[::2])
    assert (tally.choose(random, 1000) == 2).mean() > 0.7


@pytest.mark.parametrize("strategy", ["auto", "paper"])
@pytest.mark.parametrize("starts", [1, 7, 150])
def test_threads_do_not_change_the_solution(strategy, starts):
    problem, rounds = random_graph(2, 200, 900), 40 if strategy == "auto" else 4
    runs = [
        solve(problem, strategy=strategy, starts=starts, rounds=rounds, seed=5, threads=t) for t in (1, 2, 5)
    ]
    assert len({(run.solution.tobytes(), run.moves, run.sweeps, run.rounds) for run in runs}) == 1


@pytest.mark.parametrize(
    ("name", "rounds"), [("G1", 20), ("G13", 10), ("G32", 10), ("G43", 100), ("G70", 400)]
)
def test_published_records_are_reached(name, rounds):
    result = solve(name, starts=64, rounds=rounds, seed=1, target="best", device="cpu")
    assert result.objective == load(name).best_known


def test_independent_runs_agree_on_a_fresh_lattice():
    assert len({solve(torus(30, 7), starts=64, rounds=8, seed=seed).objective for seed in range(3)}) == 1
