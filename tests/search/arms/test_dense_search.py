"""The arms for dense graphs. Expected values come from planted optima and from published records."""

import numpy as np
import pytest

from gpu_ddts import Problem, solve
from gpu_ddts._problem import model_of
from gpu_ddts.backends.cpu import CpuBackend
from gpu_ddts.core.options import Options
from gpu_ddts.run.job import Job
from gpu_ddts.run.supervise import supervise
from gpu_ddts.search.arms.graphs import dense_search
from gpu_ddts.search.engine.preparation import inputs_for
from gpu_ddts.search.plans import dense_schedules
from gpu_ddts.search.population.pool import Pool
from gpu_ddts.search.population.reheated_pool import ReheatedPool
from gpu_ddts.search.scheduling.shares import Shares
from scripts.generators import dense
from ...helpers import formulation_of

SIZE = 760
KERNELS = dense_search.METHOD_NAMES[:2]
RANDOM = np.random.default_rng(0)
GLASS = np.triu(RANDOM.standard_normal((SIZE, SIZE)), 1)
PLANTED = RANDOM.choice([-1, 1], SIZE)


def without(problem, *names, **options):
    return supervise(
        Job(model_of(problem), Options(seed=1, device="cpu", without=frozenset(names), **options))
    )


@pytest.fixture
def plans(monkeypatch):
    submitted = []
    submit = CpuBackend.submit

    def noting(backend, plan, earlier):
        submitted.append(plan)
        return submit(backend, plan, earlier)

    monkeypatch.setattr(CpuBackend, "submit", noting)
    return submitted


@pytest.mark.parametrize("other", KERNELS)
@pytest.mark.parametrize("shift", [0, 3])
def test_each_kernel_alone_beats_tabu_search_even_without_its_own(other, shift, plans, monkeypatch):
    """Couplings that are shifted to one sign have a stiff mode."""
    problem = Problem.ising(None, np.triu(GLASS + shift, 1))
    by_tabu = without(problem, "dense search", rounds=1, starts=16)
    plans.clear()
    monkeypatch.setattr("gpu_ddts.search.plans.dense_schedules.PATIENCE_PER_STEP", 0.05)
    result = without(problem, other, rounds=8, starts=64)
    assert {plan.arm for plan in plans} == set(KERNELS) - {other}
    assert result.objective < by_tabu.objective and result.moves < by_tabu.moves


@pytest.mark.parametrize("seed", range(4))
def test_a_weak_field_chooses_between_two_mirrored_valleys(seed):
    problem = Problem.ising(-0.01 * PLANTED, GLASS - np.triu(np.outer(PLANTED, PLANTED), 1))
    assert (solve(problem, rounds=1, starts=1, seed=seed).solution == PLANTED).all()


def test_tabu_search_leads_where_the_couplings_have_a_low_rank(plans):
    solve(dense.named(f"svm_{SIZE}_1").problem(), rounds=20, starts=1, seed=1)
    assert sum(plan.kind == "tabu" for plan in plans) > 10


def test_the_dense_kernels_keep_their_lead_beside_gains_of_64_bits(plans):
    """Heavy tails make the step of 32 bits coarse, so a search under no rows runs too."""
    tails = np.random.default_rng(1).standard_cauchy((SIZE, SIZE))
    solve(Problem.ising(None, np.triu(tails, 1)), rounds=30, starts=64, seed=1)
    assert 0 < sum(plan.kind == "constrained" for plan in plans) < 10


def test_strong_fields_on_a_few_vertices_hardly_cool_the_others():
    def coolness(fields):
        searched = formulation_of(Problem.ising(fields, GLASS)).problem
        layout = inputs_for(searched, Options(), 1).layout("dense_annealing").in_bytes
        return dense_schedules.coolness(layout)

    assert coolness(300.0 * (np.arange(SIZE) < 20)) > 0.9 and coolness(np.full(SIZE, 100.0)) < 0.5


def test_warm_starts_are_reheated_from_the_first_round(plans):
    problem = Problem.ising(None, GLASS)
    known = solve(problem, rounds=6, seed=1).solution
    plans.clear()
    solve(problem, rounds=1, starts=256, seed=2, initial=known)
    assert any(abs((2.0 * start - 1) @ known) == SIZE for start in plans[0].memory.elites[:-1])


@pytest.mark.parametrize("has_fields", [False, True])
def test_only_under_fields_a_stale_search_is_pushed_away_from_its_elites(has_fields, plans, monkeypatch):
    monkeypatch.setattr(dense_search, "REPELLING_ROUNDS", 1)
    solve(Problem.ising(20 * GLASS[0] * has_fields, GLASS), rounds=16, starts=1, seed=1)
    repulsions = [plan.schedules["repulsion"].any() for plan in plans if plan.kind == "dense_annealing"]
    assert any(repulsions) == has_fields and not repulsions[0]


def test_a_solution_that_has_often_been_reheated_gives_way_to_the_next():
    sides = np.array([[0] * 200, [1] * 200], np.uint8)
    pool, merits = ReheatedPool(Pool.empty(200, False), np.zeros(0), 5).admit(
        Pool(np.array([1, 2]), sides, False)
    )
    assert merits.tolist() == [0.5, 1]
    fresh, _ = pool.starts(np.random.default_rng(0), 400, True)
    tired, _ = ReheatedPool(pool.elites, np.array([50, 0]), 5).starts(np.random.default_rng(0), 400, True)
    assert fresh.reheats[0] > 250 and tired.reheats[1] > 350


def test_an_old_pool_turns_more_often_to_its_lesser_solutions():
    pool = ReheatedPool(Pool(np.array([2, 1]), np.eye(2, dtype=np.uint8), False), np.zeros(2), 1)
    young, old = (pool.starts(np.random.default_rng(0), 400, is_young)[0] for is_young in (True, False))
    assert old.reheats[1] > 1.5 * young.reheats[1]


def test_bifurcation_leads_where_the_spectrum_is_skewed_downwards(plans):
    shares = []
    for problem in (dense.named(f"wishart_{SIZE}_0.75_1").problem(), Problem.ising(None, GLASS)):
        plans.clear()
        solve(problem, rounds=14, starts=1, seed=1)
        later = [plan for plan in plans[len(dense_search.OPENING) :] if plan.arm in KERNELS]
        shares.append(np.mean([plan.kind == "bifurcation" for plan in later]))
    assert shares[0] > 0.5 > shares[1]


def test_shares_follow_rewards_but_no_choice_is_given_up():
    shares = Shares.of(np.ones(2))
    assert shares.now().tolist() == [0.5, 0.5]
    for _ in range(50):
        shares = shares.after(np.array([0, 1]), np.array([0.0, 1.0]))
    assert 0.05 < shares.now()[0] < 0.15


@pytest.mark.slow
def test_the_record_of_k2000_is_reached():
    assert solve("K2000", target="best", rounds=3000, starts=64, seed=1).objective == 33337


@pytest.mark.parametrize("size", [1600, 2400])
def test_a_graph_of_clusters_keeps_the_sparse_annealers(size):
    """The larger one is held as a matrix."""
    random = np.random.default_rng(0)
    weights = np.triu(random.standard_normal((size, size)), 1)
    blocks = np.arange(size) // (size // 10)
    kernels = []
    for is_edge in (blocks[:, None] == blocks, random.random((size, size)) < 0.1):
        searched = formulation_of(Problem.maxcut(weights * is_edge)).problem
        kernels.append(next(iter(inputs_for(searched, Options(), 1).layouts)))
    assert kernels == ["lanes", "dense_annealing"]


@pytest.mark.slow
def test_a_dense_search_resumes_exactly(tmp_path):
    problem = Problem.ising(GLASS[0], GLASS)
    options = {"seed": 1, "starts": 64, "device": "cpu"}
    solve(problem, rounds=7, checkpoint=tmp_path / "run", **options)
    resumed = solve(problem, rounds=15, checkpoint=tmp_path / "run", threads=1, **options)
    unbroken = solve(problem, rounds=15, **options)
    assert (resumed.moves, resumed.sweeps, resumed.warnings) == (unbroken.moves, unbroken.sweeps, [])
    assert (resumed.solution == unbroken.solution).all()


def test_the_rounds_on_a_small_dense_problem_grow_beyond_the_work_of_the_host(plans):
    solve(dense.named("wishart_100_0.5_1").problem(), rounds=85, starts=16, seed=1)
    patiences = [plan.rules["patience"][0] for plan in plans if plan.arm == "DDTS"]
    assert patiences[0] == 500 and min(patiences[-5:]) > 1500
