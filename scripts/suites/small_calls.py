"""What a small call costs, in a process that has made one before.

calls: `solve` on 20 variables, as the median and the slowest of 50 problems.
batch: 1,000 problems of 30 variables, one by one and by `solve_many`.
reads: a dimod read, in turns with TabuSampler's, on five models. Times are medians, and energies are means.
"""

import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import dimod
import networkx as nx
import numpy as np

from gpu_ddts import Problem, solve, solve_many
from gpu_ddts.dimod import DDTSSampler
from scripts.generators.small_graphs import Family, complete, cubic, half_dense
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row
from scripts.peers import dwave

SEEDS = range(5)


def _timed(call: Callable[[], Any]) -> tuple[float, Any]:
    began, answer = time.perf_counter(), call()
    return time.perf_counter() - began, answer


def _families(size: int) -> dict[str, Family]:
    return {
        "G(n, 1/2)": partial(half_dense, size),
        "Complete ±1": partial(complete, size),
        "3-regular": partial(cubic, size),
        "Gaussian QUBO": lambda seed: Problem.qubo(np.random.default_rng(seed).standard_normal((size, size))),
    }


def calls() -> None:
    heading("20 variables", "Proven", "Median", "Slowest")
    for name, family in _families(20).items():
        times, results = zip(*[_timed(partial(solve, problem)) for problem in [*map(family, range(51))]][1:])
        proven = f"{sum(result.optimal for result in results)} of {len(results)}"
        row(name, proven, f"{1e3 * statistics.median(times):.2f} ms", f"{1e3 * max(times):.2f} ms")


def batch() -> None:
    heading("1,000 problems of 30", "Proven", "One by one", "`solve_many`")
    for name, family in _families(30).items():
        for seed in range(1000, 1020):
            solve(family(seed))
        alone, _ = _timed(partial(list, map(solve, [*map(family, range(1000))])))
        together, results = _timed(partial(solve_many, [*map(family, range(1000))], progress=False))
        row(name, sum(result.optimal for result in results), f"{alone:.1f} s", f"{together:.1f} s")


def _tour(seed: int) -> dimod.BQM:
    """Ten cities, with one-hot penalties."""
    distances = np.triu(np.random.default_rng(seed).integers(1, 50, (10, 10)), 1)
    steps = np.kron(distances + distances.T, np.roll(np.eye(10), 1, axis=1))
    same = np.kron(np.eye(10), np.ones((10, 10))) + np.kron(np.ones((10, 10)), np.eye(10))
    return dimod.BQM(steps + 60 * (same - 4 * np.eye(100)), "BINARY")


MODELS: dict[str, tuple[Callable[[int], dimod.BQM], tuple[int, ...]]] = {  # and their timeouts
    "Complete ±1, 100": (lambda seed: dimod.generators.ran_r(1, 100, seed=seed), (1, 20)),
    "Complete real, 100": (lambda seed: dimod.generators.uniform(100, "BINARY", -1, seed=seed), (1, 20)),
    "6-regular ±1, 100": (
        lambda seed: dimod.generators.ran_r(1, nx.random_regular_graph(6, 100, seed), seed=seed),
        (1, 20),
    ),
    "Tour with penalties, 100": (_tour, (1, 20, 100)),
    "Complete ±1, 1,400": (lambda seed: dimod.generators.ran_r(1, 1400, seed=seed), (20,)),
    "Complete real, 1,400": (lambda seed: dimod.generators.uniform(1400, "BINARY", -1, seed=seed), (20,)),
}


def reads() -> None:
    heading("Model", "Timeout", "Reads", "A read", "TabuSampler's", "Energy", "TabuSampler's")
    samplers = DDTSSampler(), dwave.tabu_sampler()
    for name, (family, timeouts) in MODELS.items():
        models = [*map(family, SEEDS)]
        for timeout in timeouts:
            for count in (1, 10):
                options: dict[str, Any] = {"timeout": timeout, "num_reads": count}
                turns = [
                    [_timed(partial(own.sample, bqm, **options)) for own in samplers]
                    for bqm in [models[0], *models]
                ]
                columns = [*zip(*turns[1:])]
                costs = (statistics.median(seconds for seconds, _ in own) / count for own in columns)
                energies = (np.mean([samples.record.energy for _, samples in own]) for own in columns)
                shown = [*(f"{1e3 * own:.1f} ms" for own in costs), *(f"{own:.1f}" for own in energies)]
                row(name, f"{timeout} ms", count, *shown)


def main() -> None:
    parts = {"calls": calls, "batch": batch, "reads": reads}
    for part in parser_for(__doc__, parts).parse_args().parts:
        parts[part]()
