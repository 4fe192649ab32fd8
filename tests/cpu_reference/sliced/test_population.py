import hashlib
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cpu_reference.plain import sliced as plain
from cpu_reference.sliced.layout import MAX_STRENGTH, lay_out_sliced
from cpu_reference.sliced.population import anneal, best_replicas, first_choices
from cpu_reference.support.graph import Edges, score, strengths
from cpu_reference.support.rules import CROSS, POPULATION, REPLICAS, TRAJECTORY
from cpu_reference.support.vector import FEATURES
from gpu_ddts.backends.samples import random_graph
from gpu_ddts.backends.sliced.samples import with_sliced_layout
from gpu_ddts.presolve.graphs.adjacency import Pinned
from ...helpers import SEEDS, all_sides, cuts, random_edges

pytestmark = pytest.mark.slow

GO, NEVER = np.zeros(1, np.uint8), 1 << 30


def schedule(key, sweeps, quench=0, interval=NEVER, probe=0, first=0, last=0):
    return np.array([(key, sweeps, quench, first, last, interval, probe)], POPULATION)[0]


def annealed(layout, own_schedule, choices=None):
    """The scores and sides of all replicas, best first."""
    size = len(layout.vertex)
    choices = first_choices(np.zeros(1, TRAJECTORY)[0], None, size) if choices is None else choices
    sides = np.empty((REPLICAS, size), np.uint8)
    return anneal(layout, own_schedule, choices, sides, GO), sides


def at_one_temperature(graph, heat):
    strength = strengths(graph)[0]
    return lay_out_sliced(graph, strength, np.full((2, strength.max() + 2), heat))


def assert_equals_plain(graph, own_schedule, choices):
    layout, expected = with_sliced_layout(graph).layout("sliced"), np.empty((REPLICAS, graph.size), np.uint8)
    plain.anneal(graph, layout, own_schedule, choices, expected)
    true_scores = np.array([score(graph, side) for side in expected])
    order, (scores, sides) = best_replicas(true_scores, REPLICAS), annealed(layout, own_schedule, choices)
    assert np.array_equal(sides, expected[order]) and np.array_equal(scores, true_scores[order])


@settings(max_examples=25)
@given(SEEDS, st.integers(2, 140), st.integers(1, 24), st.sampled_from([1, 2, 7, 25]), st.integers(1, 4))
def test_each_replica_equals_the_plain_kernel(seed, size, degree, largest, interval):
    random = np.random.default_rng(seed)
    graph, choices = (
        random_graph(random, size, degree, largest),
        random.integers(2, size=(2, size), dtype=np.uint8),
    )
    assert_equals_plain(graph, schedule(seed, 6, 1, interval, seed % 3, 10, 400), choices)


@pytest.mark.parametrize("strength", [16, 17, 32, 33, 128, 129, MAX_STRENGTH])
def test_no_counter_overflows_unseen_at_the_limits_of_its_width(strength):
    """A star, whose edges all begin unsatisfied or all satisfied."""
    weights = np.diff(np.linspace(0, strength, 9).astype(np.int64))
    star = Pinned(Edges(9, np.zeros(8, np.int32), np.arange(1, 9, dtype=np.int32), weights), 9).graph
    choices = np.zeros((2, 9), np.uint8)
    choices[1, 0] = 1
    assert_equals_plain(star, schedule(strength, 3), choices)


def digest_of_a_run():
    layout = with_sliced_layout(random_graph(np.random.default_rng(0), 150, 7, 9)).layout("sliced")
    assert set(layout.runs["planes"]) == {3, 4, 6, 11}
    scores, sides = annealed(layout, schedule(1, 30, 3, 4, 2, 10, 400))
    return hashlib.sha256(scores.tobytes() + sides.tobytes()).hexdigest()


# What a CPU that has the first feature can also run. On x86 the least is SSE2, of 128 bits.
LESSER_CPUS = {"+avx512f": ("haswell", "+avx2"), "+avx2": ("generic", "")}


@pytest.mark.parametrize("feature", LESSER_CPUS)
def test_the_width_of_the_registers_changes_nothing(tmp_path, feature):
    """A CPU without the feature runs its own widest kernel here, and the plain one holds that."""
    name, features = LESSER_CPUS[feature] if feature in FEATURES else ("generic", "")
    code = f"import {__name__} as tests; print(tests.digest_of_a_run())"
    chosen = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features}
    ended = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | chosen, capture_output=True, text=True
    )
    assert ended.stdout == f"{digest_of_a_run()}\n", ended.stderr


@pytest.mark.parametrize("largest", [1, 5, 60])
def test_at_a_fixed_temperature_it_samples_the_boltzmann_distribution(largest):
    """At a search's temperatures. Near a vertex's whole strength, its counter would cut thresholds short."""
    edges, heat = random_edges(3, 8, 16, largest), 0.35 * largest
    layout, energies = at_one_temperature(Pinned(edges, 8).graph, heat), cuts(edges, all_sides(8))
    seen = [annealed(layout, schedule(key, 40))[0] for key in range(60)]
    expected = np.average(energies, weights=np.exp(energies / heat))
    assert abs(np.mean(seen) - expected) < 0.04 * np.std(seen)


@settings(max_examples=20)
@given(SEEDS, st.sampled_from([1, 9]))
def test_without_heat_it_only_improves(seed, largest):
    random = np.random.default_rng(seed)
    graph, start = random_graph(random, 40, 6, largest), random.integers(2, size=40, dtype=np.uint8)
    scores, _ = annealed(at_one_temperature(graph, 0.0), schedule(seed, 20), np.array([start, start]))
    assert scores.min() > score(graph, start)


def test_selection_raises_the_mean_score():
    layout = with_sliced_layout(random_graph(np.random.default_rng(0), 400, 8, 1)).layout("sliced")
    free, selected = (annealed(layout, schedule(1, 100, 10, own, 2, 0, 300))[0] for own in (NEVER, 5))
    assert selected.mean() > free.mean() + free.std()


def test_crossed_replicas_keep_what_their_aligned_parents_share():
    parents, rule = np.array([[0, 0, 1, 1, 0], [1, 1, 0, 1, 1]], np.uint8), np.zeros(1, TRAJECTORY)[0]
    rule["start"], rule["mate"], rule["mirror"] = CROSS, 1, 1
    layout = with_sliced_layout(random_graph(np.random.default_rng(0), 5, 2, 1)).layout("sliced")
    _, sides = annealed(layout, schedule(1, 0), first_choices(rule, parents, 5))
    assert np.unique(sides, axis=0).tolist() == [[0, 0, 1, 0, 0], [0, 0, 1, 1, 0]]
