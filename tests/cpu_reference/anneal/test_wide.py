import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cpu_reference.anneal.lanes import HAS_MASKS
from cpu_reference.anneal.wide import anneal
from cpu_reference.anneal.wide_layout import lay_out
from cpu_reference.plain import wide as plain
from cpu_reference.support.graph import score_and_gains, strengths
from cpu_reference.support.rules import SCHEDULE
from gpu_ddts.backends.samples import random_graph
from gpu_ddts.backends.wide.samples import with_wide_layout
from gpu_ddts.presolve.graphs.adjacency import Pinned
from ...helpers import SEEDS, all_sides, cuts, random_edges

pytestmark = pytest.mark.slow

GO = np.zeros(1, np.uint8)


def schedule(*fields):
    return np.array([fields], SCHEDULE)[0]


@settings(max_examples=40)
@given(SEEDS, st.integers(3, 200), st.integers(2, 30), st.sampled_from([1, 30, 10**6]), st.integers(1, 64))
def test_each_lane_equals_the_plain_kernel(seed, size, degree, largest, lanes):
    random = np.random.default_rng(seed)
    layout = with_wide_layout(random_graph(random, size, degree, largest)).layout("wide")
    sides, plan = random.integers(2, size=(lanes, size), dtype=np.uint8), schedule(seed, 9, 2, 10, 400)
    expected = sides.copy()
    for lane, side in enumerate(expected):
        plain.anneal(layout, plan, lane, side)
    assert anneal(layout, plan, sides, GO) == 9
    assert np.array_equal(sides, expected)


def test_the_other_order_of_lanes_equals_the_plain_kernel_too(tmp_path):
    """A CPU tests only its own order otherwise. LLVM compiles either one for any CPU."""
    code = """
import sys
from unittest.mock import patch
import cpu_reference.anneal.wide_layout  # numba settles on the real CPU first
with patch("numba.config.CPU_FEATURES", sys.argv[1]):
    from cpu_reference.anneal.lanes import HAS_MASKS
import tests.conftest
from tests.cpu_reference.anneal.test_wide import test_each_lane_equals_the_plain_kernel as check
check()
print(HAS_MASKS)
"""
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", code, "+avx2" if HAS_MASKS else "+avx512bw"]
    ended = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (0, f"{not HAS_MASKS}\n"), ended.stderr


@given(SEEDS, st.sampled_from([1, 30, 300]))
def test_without_heat_it_only_improves(seed, largest):
    random = np.random.default_rng(seed)
    graph = random_graph(random, 40, 6, largest)
    layout = lay_out(graph, strengths(graph)[0], np.zeros((2, 40)))
    sides, gain = random.integers(2, size=(64, 40), dtype=np.uint8), np.zeros(40, np.int32)
    before = np.array([score_and_gains(graph, side, gain) for side in sides])
    anneal(layout, schedule(seed, 60, 0, 0, 0), sides, GO)
    after = np.array([score_and_gains(graph, side, gain) for side in sides])
    assert (after >= before).all() and after.mean() > before.mean()


def test_at_a_fixed_temperature_it_samples_the_boltzmann_distribution():
    for largest in (5, 500):  # narrow and wide rows
        edges, heat = random_edges(3, 8, 16, largest), 0.8 * largest
        graph, energies = Pinned(edges, 8).graph, cuts(edges, all_sides(8))
        layout = lay_out(graph, strengths(graph)[0], np.full((2, 8), heat))
        sides, seen = np.zeros((64, 8), np.uint8), []
        for key in range(100):
            anneal(layout, schedule(key, 20, 0, 0, 0), sides, GO)
            seen.append(cuts(edges, sides))
        expected = np.average(energies, weights=np.exp(energies / heat))
        assert abs(np.mean(seen) - expected) < 0.06 * np.std(seen)


def test_no_colour_holds_both_ends_of_an_edge():
    layout = with_wide_layout(random_graph(np.random.default_rng(0), 200, 9, 5)).layout("wide")
    colour = np.searchsorted(layout.colours, np.arange(200), side="right")
    assert (np.repeat(colour, np.diff(layout.offsets)) != colour[layout.neighbours]).all()
