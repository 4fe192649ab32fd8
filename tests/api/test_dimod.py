import unittest
import warnings
from unittest.mock import patch

import dimod
import dimod.testing
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_ddts._problem import model_of
from gpu_ddts.dimod import DDTSSampler
from gpu_ddts.presolve.formulations import recovered_rows
from gpu_ddts.presolve.presolved import graph as presolved
from gpu_ddts.search.arms.graphs import lineup
from scripts.generators import families
from ..crossing.ways import as_dimod
from ..helpers import SEEDS, leaving_no_thread

LARGE = dimod.generators.ran_r(1, 80, seed=1)


@dimod.testing.load_sampler_bqm_tests(DDTSSampler)
class TestDimodSuite(unittest.TestCase):
    def test_interface(self):
        dimod.testing.assert_sampler_api(DDTSSampler())


@given(SEEDS, st.integers(1, 10), st.sampled_from(["SPIN", "BINARY"]))
def test_it_matches_the_exact_solver_without_searching(seed, size, vartype):
    bqm = dimod.generators.uniform(size, vartype, low=-1, seed=seed)
    samples = DDTSSampler().sample(bqm, timeout=10**6)
    found = samples.first
    assert samples.info["optimal"] and not DDTSSampler().sample(LARGE, timeout=1).info["optimal"]
    assert (
        found.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
        and found.num_occurrences == 1
    )


def test_reads_are_repeatable_and_independent():
    runs = [
        DDTSSampler().sample(LARGE, num_reads=12, seed=2**32 - 1, timeout=None, num_restarts=0, starts=1)
        for _ in "ab"
    ]
    assert len(runs[0]) == 12 and (runs[0].record.sample == runs[1].record.sample).all()
    assert len(runs[0].aggregate()) > 1


def test_initial_states_set_the_reads_and_the_threshold_ends_them():
    states = dimod.RandomSampler().sample(LARGE, num_reads=3, seed=1)
    found = DDTSSampler().sample(
        LARGE, initial_states=states, energy_threshold=10**6, timeout=10**6, tenure=5
    )
    assert list(found.samples(sorted_by=None)) == list(states.samples(sorted_by=None))
    with pytest.raises(ValueError, match="initial states"):
        DDTSSampler().sample(LARGE, initial_states=states, num_reads=4, initial_states_generator="none")


def test_the_timeout_is_in_milliseconds(monkeypatch):
    from gpu_ddts import dimod as module

    limits, supervise = [], module.supervise
    monkeypatch.setattr(
        module, "supervise", lambda job: limits.append(job.control.time_limit) or supervise(job)
    )
    DDTSSampler().sample(LARGE, num_reads=2, timeout=50)
    assert limits == [0.04, 0.04]


def test_it_takes_what_tabu_sampler_takes():
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="label"):
        DDTSSampler().sample(LARGE, label="job")
    untimed = DDTSSampler().sample(LARGE, None, "random", 1, 7, 5, -1, 2, -float("inf"))
    assert untimed.record.num_restarts.tolist() == [2]


ONE_HOT = dimod.generators.combinations(6, 1)


@pytest.mark.parametrize(
    ("bqm", "states"),
    [
        (dimod.generators.and_gate("a", "b", "c"), 4),
        (ONE_HOT, 6),
        (dimod.BQM({"free": 0, "set": -1}, {}, 0, "BINARY"), 2),
        (dimod.BQM({}, {(i, (i + 1) % 5): 1 for i in range(5)}, 0, "SPIN"), 10),
    ],
)
def test_reads_show_every_ground_state(bqm, states):
    found = DDTSSampler().sample(bqm, num_reads=100, seed=1).aggregate()
    assert len(found) == states and set(found.record.energy) == {dimod.ExactSolver().sample(bqm).first.energy}


def test_what_presolve_removes_from_a_searched_model_varies_too():
    bqm = LARGE.copy()
    bqm.update(dimod.generators.combinations("abcdef", 1, vartype="SPIN"))
    bqm.add_variable("free")
    found = DDTSSampler().sample(bqm, num_reads=40, seed=1, num_restarts=0, starts=1)
    assert len(dimod.keep_variables(found, ["free", *"abcdef"]).aggregate()) > 8


@pytest.mark.slow
def test_a_model_is_analysed_once_for_all_reads_and_no_thread_is_left():
    bqm = as_dimod(model_of(families.real_weights(np.random.default_rng(1), 3000)))
    options = {"timeout": 200, "num_reads": 4, "seed": 1}
    DDTSSampler().sample(bqm, **options)  # which loads the kernels
    with (
        patch.object(recovered_rows, "recover", wraps=recovered_rows.recover) as recover,
        patch.object(presolved, "presolve", wraps=presolved.presolve) as presolve,
        patch.object(lineup, "graph_input", wraps=lineup.graph_input) as lay_out,
        leaving_no_thread(),
    ):
        samples = DDTSSampler().sample(bqm, **options)
    assert (recover.call_count, presolve.call_count, lay_out.call_count) == (1, 1, 1)
    assert samples.record.energy.max() < -2000


def test_a_default_read_leaves_hidden_rows_alone_and_anneals_deep():
    """Either would take longer than its 20 ms: rounds under rows, and the first wide round."""
    graph = nx.gnm_random_graph(3000, 15_000, seed=1)
    bqm = dimod.BQM(dict.fromkeys(graph, -1), dict.fromkeys(graph.edges, 2), 0, "BINARY")
    with (
        patch.object(lineup, "graph_input", wraps=lineup.graph_input) as lay_out,
        patch.object(recovered_rows, "with_recovered_rows", side_effect=AssertionError),
        warnings.catch_warnings(action="ignore"),  # a busy machine may leave a read unsearched
    ):
        DDTSSampler().sample(bqm, num_reads=10, threads=2)
    _, kernels = lay_out.call_args.args
    assert kernels == ("deep",)


def test_the_warnings_of_the_reads_are_passed_on_once():
    matrix = np.random.default_rng(0).integers(-3, 4, (40, 40))
    matrix[0, 0] = matrix[1, 1] = -10_000
    rows = np.repeat(np.eye(5, dtype=int), 8, axis=1)
    bqm = dimod.BQM(matrix + 500 * (rows.T @ rows - 2 * np.eye(40)), "BINARY")
    with pytest.warns(RuntimeWarning, match="penalty may be too weak") as caught:
        samples = DDTSSampler().sample(bqm, num_reads=3, timeout=None, num_restarts=3, seed=1)
    assert samples.info["warnings"] == [str(warning.message) for warning in caught] and len(caught) == 1
