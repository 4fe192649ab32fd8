"""Penalty models beside dwave-samplers' tabu search: a one-hot assignment, and qbsolv's 48-city tour.

python scripts/penalty_models.py --data FOLDER    (FOLDER holds formats/qbsolv/TSP48cities.qubo)
"""

import argparse
import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts._terms import Array
from gpu_ddts.core.options import usable_cores

SECONDS = 10
SEEDS = (1, 2, 3)


def assignment_qubo(costs: Array) -> Problem:
    """The cost of the chosen cells, plus a penalty times (count - 1)^2 for each row and column."""
    size, penalty = len(costs), 2 * int(costs.max())
    same = np.kron(np.eye(size), np.ones((size, size))) + np.kron(np.ones((size, size)), np.eye(size))
    return Problem.qubo(penalty * same + np.diag(costs.ravel() - 4 * penalty), offset=2 * size * penalty)


def _peer_read(problem: Problem, seed: int) -> Array:
    from dwave.samplers import TabuSampler

    terms = {(i, j): w for i, j, w in zip(*(column.tolist() for column in model_of(problem).terms))}
    sample = TabuSampler().sample_qubo(terms, timeout=1000 * SECONDS, seed=seed).first.sample
    return np.array([sample[variable] for variable in range(problem.variables)])


def _rows(name: str, problem: Problem, target: int | None) -> Iterator[str]:
    def verdict(solution: Array) -> str:
        grid = solution.reshape(math.isqrt(len(solution)), -1)
        feasible = (grid.sum(axis=0) == 1).all() and (grid.sum(axis=1) == 1).all()
        return f"{problem.evaluate(solution)}, {'feasible' if feasible else 'infeasible'}"

    for seed in SEEDS:
        ours, cores = solve(problem, time_limit=SECONDS, target=target, seed=seed), usable_cores()
        with ProcessPoolExecutor(cores) as pool:
            theirs = min(
                pool.map(_peer_read, [problem] * cores, range(seed * cores, (seed + 1) * cores)),
                key=problem.evaluate,
            )
        found = f"{verdict(ours.solution)}, after {ours.time_to_best:.2f} s"
        yield f"| {name} | {seed} | {found} | {verdict(theirs)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True)
    tour = load(parser.parse_args().data / "formats/qbsolv/TSP48cities.qubo")
    costs = np.random.default_rng(0).integers(1, 101, (20, 20))
    optimum = int(costs[linear_sum_assignment(costs)].sum())
    print(f"| Model | Seed | gpu-ddts | dwave-samplers tabu, {SECONDS} s on each core |\n|---|--:|---|---|")
    for model in (
        (f"Assignment, optimum {optimum}", assignment_qubo(costs), optimum),
        ("TSP48cities", tour, None),
    ):
        for row in _rows(*model):
            print(row, flush=True)


if __name__ == "__main__":
    main()
