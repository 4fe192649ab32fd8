"""What is compiled, and when. Each case needs a process of its own."""

import subprocess
import sys
import time

import pytest

from gpu_ddts.core.control import Clock
from ..helpers import cli

PRELUDE = """
import threading, numpy as np
from numba.core import event
from gpu_ddts import Problem, load, solve
from tests.helpers import random_graph
"""


def output_of(code):
    done = subprocess.run([sys.executable, "-c", PRELUDE + code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [
        'load("G1")',
        'load("G70")',
        "random_graph(1, 300, 900, 10**14)",
        "Problem.maxcut([(v % 13_000, v * 7919 % 12_997, np.sin(v)) for v in range(1, 40_000)])",
        "Problem.qubo(np.random.default_rng(0).standard_normal((800, 800)))",
    ],
)
def test_no_kernel_is_loaded_or_compiled_once_a_search_is_under_way(problem):
    code = f"""
from gpu_ddts.search.engine.loop import Search
run, late = Search.run, []
def watched(*arguments):
    with event.install_recorder("numba:compiler_lock") as recorder:
        run(*arguments)
    late.append(len(recorder.buffer))
Search.run = watched
solve({problem}, rounds=40, time_limit=5, starts=8, device="cpu", seed=1)
print(late)
"""
    assert output_of(code) == "[0]"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "expected"),
    [("Problem.qubo({(0, 1): 3, (0, 0): -1})", "0 0"), ("random_graph(1, 40, 300)", "0 1"), ("'G70'", "1 1")],
)
def test_a_run_compiles_only_the_kernels_that_it_uses(problem, expected):
    code = f"""
solve({problem}, rounds=12, device="cpu")
from cpu_reference.lanes.anneal import _anneal as anneal
from cpu_reference.tabu.search import search_each
print(len(anneal.signatures), len(search_each.signatures))
"""
    assert output_of(code) == expected


def test_a_paused_clock_stands_still():
    clock = Clock()
    clock.start()
    with clock.paused(), clock.paused():
        before = clock.seconds()
        time.sleep(0.01)
        assert clock.seconds() == before
    assert clock.seconds() > before


def test_a_machine_without_a_driver_gets_no_advice():
    from gpu_ddts.backends.gpu.installation import has_nvidia_driver

    done = cli("run", "G11", "--rounds", 1, "--device", "cpu" if has_nvidia_driver() else "auto")
    assert ("no NVIDIA driver" in done.stdout) != has_nvidia_driver() and "CuPy" not in done.stderr
