"""Max-Bisection and Max-k-Cut of Gset, and large random graphs under rows.

Each figure is the median of three seeds. A large model is built and solved in a process of its own, which has
loaded its kernels on a small one. Its time limit is what building leaves of its seconds.
"""

import math
import resource
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint

from gpu_ddts import Problem, load, solve
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row

GSET_SECONDS = 5
# A graph, its parts, and the value to compare with: for a bisection, the record of the cut without rows.
GSET = (
    ("G14", 2, 3064),
    ("G22", 2, 13359),
    ("G55", 2, 10299),
    ("G1", 3, 15165),
    ("G1", 4, 16804),
    ("G1", 5, 17706),
)
SECONDS = {100_000: 2, 1_000_000: 15}
DEGREE = 6
KINDS = (
    "no rows",
    "bisection",
    "a tenth of the vertices",
    "groups of four",
    "knapsack row",
    "linear knapsack",
)


def gset(seeds: range) -> None:
    heading("Graph", "Parts", "Reference", "gpu-ddts", "Below by")
    for name, parts, reference in GSET:
        problem = load(name, balanced=parts == 2, parts=parts)
        runs = [
            solve(problem, time_limit=GSET_SECONDS, target=reference, seed=own, device="cpu") for own in seeds
        ]
        cut = statistics.median(run.objective if run.feasible else 0 for run in runs)
        row(name, "2, balanced" if parts == 2 else parts, reference, cut, f"{1 - cut / reference:.3%}")


def _numbers(size: int) -> tuple[np.ndarray, ...]:
    """Edges, weights and profits."""
    random = np.random.default_rng(size)
    return random.integers(size, size=(2, DEGREE * size // 2)), *random.integers(1, 1001, (2, size))


def _built(kind: str, edges: np.ndarray, weights: np.ndarray, profits: np.ndarray) -> Problem:
    size, capacity = len(weights), LinearConstraint(weights, ub=weights.sum() // 4)
    if kind == "linear knapsack":
        return Problem.qubo(sparse.diags_array(profits, dtype=np.int64), sense="max").subject_to(capacity)
    adjacency = sparse.coo_array((np.ones(edges.shape[1], np.int64), np.sort(edges, axis=0)), (size, size))
    problem = Problem.maxcut(adjacency, balanced=kind == "bisection")
    if kind == "groups of four":
        groups = sparse.csr_array((np.ones(size), np.arange(size), np.arange(0, size + 1, 4)))
        return problem.subject_to(LinearConstraint(groups, 1, 1))
    if kind == "a tenth of the vertices":
        return problem.subject_to(LinearConstraint(np.ones(size), size // 10, size // 10))
    return problem.subject_to(capacity) if kind == "knapsack row" else problem


def _greedy_profit(weights: np.ndarray, profits: np.ndarray) -> int:
    room, total, order = weights.sum() // 4, 0, np.argsort(-profits / weights, kind="stable")
    for weight, profit in zip(weights[order].tolist(), profits[order].tolist()):
        room, total = (room - weight, total + profit) if weight <= room else (room, total)
    return total


def _run(kind: str, size: int, seed: int) -> tuple[float, ...]:
    """The objective, the seconds of building and until a feasible solution, all seconds, and gigabytes."""
    solve(_built(kind, *_numbers(50_000)), time_limit=0.5, device="cpu")
    numbers, began = _numbers(size), time.perf_counter()
    problem = _built(kind, *numbers)
    building = time.perf_counter() - began
    result = solve(problem, time_limit=SECONDS[size] - building, seed=seed, device="cpu")
    feasible_after = building + result.history[0][0] if result.feasible else math.inf
    seconds = time.perf_counter() - began
    peaks = (resource.getrusage(own).ru_maxrss for own in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return result.objective, building, feasible_after, seconds, sum(peaks) / 1e6


def large(seeds: range) -> None:
    heading("Variables", "Rows", "Objective", "Beside", "Building", "Feasible after", "In all", "Peak memory")
    for size in SECONDS:
        references = {"linear knapsack": ("greedy", float(_greedy_profit(*_numbers(size)[1:])))}
        for kind in KINDS[: None if size < 10**6 else -1]:
            with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
                runs = [pool.submit(_run, kind, size, seed).result() for seed in seeds]
            objective, *seconds, memory = map(statistics.median, zip(*runs))
            references.setdefault("bisection", ("no rows", objective))
            name, other = references.get(kind, ("", 0))
            beside = f"{objective - other:+.0f} ({objective / other - 1:+.2%}), {name}" if name else ""
            row(
                f"{size:,}", kind, objective, beside, *(f"{own:.2f} s" for own in seconds), f"{memory:.2f} GB"
            )


def main() -> None:
    tables = {"gset": gset, "large": large}
    parser = parser_for(__doc__, tables)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    for part in options.parts:
        tables[part](range(1, options.seeds + 1))
