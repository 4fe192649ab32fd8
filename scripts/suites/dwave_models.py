"""The dimod sampler on D-Wave's own graphs and models, beside the samplers that it stands in for.

Each sampler makes ten reads with its default settings, in turns. Energies are means over all reads and
seeds, and times are medians of the whole call. The exit status is 1 if ours has a higher energy than a
peer, or takes longer than TabuSampler.
"""

import re
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import dimod
import dwave_networkx as dnx
import networkx as nx
import numpy as np

from gpu_ddts.dimod import DDTSSampler
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row
from scripts.peers import dwave

READS = 10
NOISE = 1e-9  # by which the energies of equal solutions may differ, as a share


def _spin_glass(graph: Callable[[int], Any], size: int, is_real: bool, seed: int) -> dimod.BQM:
    if is_real:
        return dimod.generators.uniform(graph(size), "SPIN", -1, 1, seed=seed)
    return dimod.generators.ran_r(1, graph(size), seed=seed)


def _colouring(size: int, density: float, colours: int, seed: int) -> dimod.BQM:
    graph = nx.gnp_random_graph(size, density, seed)
    return dimod.BQM.from_qubo(dnx.algorithms.coloring.vertex_color_qubo(graph, colours))


def _independent_set(size: int, density: float, seed: int) -> dimod.BQM:
    graph = nx.gnp_random_graph(size, density, seed)
    return dimod.BQM.from_qubo(dnx.algorithms.independent_set.maximum_weighted_independent_set_qubo(graph))


def _tour(cities: int, seed: int) -> dimod.BQM:
    points = np.random.default_rng(seed).random((cities, 2))
    graph = nx.from_numpy_array(np.linalg.norm(points[:, None] - points, axis=2))
    return dimod.BQM.from_qubo(dnx.traveling_salesperson_qubo(graph))


GRAPHS = {
    "Chimera": (dnx.chimera_graph, (4, 8, 16)),
    "Pegasus": (dnx.pegasus_graph, (4, 8, 16)),
    "Zephyr": (dnx.zephyr_graph, (2, 6, 12)),
}
MODELS: dict[str, Callable[[int], dimod.BQM]] = {
    **{
        f"{name} {size}, {'real' if is_real else '±1'}": partial(_spin_glass, graph, size, is_real)
        for name, (graph, sizes) in GRAPHS.items()
        for size in sizes
        for is_real in (False, True)
    },
    "Colouring G(50, 0.15) in 4": partial(_colouring, 50, 0.15, 4),
    "Colouring G(150, 0.05) in 4": partial(_colouring, 150, 0.05, 4),
    "Colouring G(300, 0.05) in 6": partial(_colouring, 300, 0.05, 6),
    "Independent set G(100, 0.1)": partial(_independent_set, 100, 0.1),
    "Independent set G(500, 0.05)": partial(_independent_set, 500, 0.05),
    "Independent set G(2000, 0.005)": partial(_independent_set, 2000, 0.005),
    **{f"Tour of {cities}": partial(_tour, cities) for cities in (10, 20, 30)},
}


def _timed(sampler: Any, model: dimod.BQM) -> tuple[float, float]:
    began = time.perf_counter()
    samples = sampler.sample(model, num_reads=READS)
    return time.perf_counter() - began, float(samples.record.energy.mean())


def _compare(name: str, seeds: int) -> bool:
    """Print a row, and return whether ours is as good and as quick."""
    samplers = DDTSSampler(), dwave.tabu_sampler(), dwave.descent_sampler()
    models = [MODELS[name](seed) for seed in range(seeds)]
    for model in models:  # which loads the kernels
        samplers[0].sample(model, num_reads=READS)
    turns = np.array([[_timed(sampler, model) for sampler in samplers] for model in models])
    our_time, tabu_time, _ = (statistics.median(column) for column in turns[:, :, 0].T)
    ours, *theirs = turns[:, :, 1].mean(axis=0)
    losses = ["energy"] * bool(ours > min(theirs) + NOISE * abs(ours)) + ["time"] * bool(our_time > tabu_time)
    energies = (f"{energy:.2f}" for energy in (ours, *theirs))
    times = (f"{1e3 * seconds:.0f} ms" for seconds in (our_time, tabu_time))
    row(name, f"{models[0].num_variables:,}", *energies, *times, " and ".join(losses) or "no")
    return not losses


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", default="", help="a regular expression that the model's name must match")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    heading(
        "Model", "Variables", "Energy", "TabuSampler's", "Steepest descent's", "Time", "TabuSampler's", "Lost"
    )
    sys.exit(not all([_compare(name, arguments.seeds) for name in MODELS if re.search(arguments.only, name)]))
