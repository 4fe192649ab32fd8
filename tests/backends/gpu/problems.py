"""A problem for each set of kernels that a run may use, with its options and their entry points."""

import numpy as np

from gpu_ddts import Problem
from scripts.generators.large_graphs import graph
from scripts.generators.polynomial_models import spin_glass
from ...helpers import random_graph

WEIGHTED = random_graph(1, 200, 800, 100)  # its weights are too large to be bit-sliced
ROWS = random_graph(4, 40, 200).subject_to(dict.fromkeys(range(40), 1), lower=9, upper=9)
CUBIC = Problem.from_polynomial(spin_glass(np.random.default_rng(0), 40, density=4), "spin")
MATRIX = Problem.qubo(np.random.default_rng(0).standard_t(3, (730, 730)))

_STARTS = ("inherit", "perturb")
_LANES = ("anneal_lanes_shared", "score_lanes", "select_lanes")
_DENSE = ("multiply_dense", "anneal_dense", "move_particles")
RUNS = {
    "sliced": (
        random_graph(1, 200, 800),
        {},
        (*_STARTS, "begin_sparse8", "search_sparse8_shared", "anneal_sliced_shared", "select_replicas"),
    ),
    "lanes": (WEIGHTED, {}, (*_STARTS, "begin_sparse16", "search_sparse16_shared", *_LANES)),
    "dense": (
        Problem.qubo(np.random.default_rng(0).integers(-9, 10, (40, 40))),
        {"strategy": "paper"},
        (*_STARTS, "begin_dense8", "search_dense8_shared"),
    ),
    "matrix": (MATRIX, {}, (*_STARTS, "begin_dense32", "search_dense32_shared", *_DENSE)),
    "deep": (graph("regular", 210_000, 6), {}, ("inherit", "begin_deep", "anneal_deep", "finish_deep")),
    "rows": (ROWS, {"highs": False}, ("search_rows", "anneal_rows")),
    "polynomial": (CUBIC, {}, ("search_polynomial", "anneal_lone", "anneal_replicas")),
}
