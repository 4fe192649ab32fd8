"""The public constrained sets as problems, each in its textbook binary form."""

import gzip
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint

from gpu_ddts import Problem, load
from gpu_ddts._problem import model_of
from gpu_ddts._terms import Array


def _numbers(path: Path, skipped: int = 0) -> Array:
    text = gzip.decompress(path.read_bytes()).decode() if path.suffix == ".gz" else path.read_text()
    return np.array(text.split()[skipped:], float)


def qap(path: Path) -> Problem:
    numbers = _numbers(path)
    size = int(numbers[0])
    flows, distances = numbers[-2 * size * size :].reshape(2, size, size)
    once = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    return Problem.qubo(np.kron(flows, distances)).subject_to(LinearConstraint(once, 1, 1))


def knapsack(path: Path) -> Problem:
    size = int(path.read_text().split()[1])
    numbers = np.array(path.read_text().split()[2 : 4 + size * (size + 3) // 2], float)
    profits = np.diag(numbers[:size])
    profits[np.triu_indices(size, 1)] = numbers[size : -size - 2]
    capacity = LinearConstraint(numbers[-size:], ub=numbers[-size - 1])
    return Problem.qubo(profits, sense="max").subject_to(capacity)


def diversity(path: Path) -> Problem:
    numbers = _numbers(path)
    size, chosen, (i, j, distance) = int(numbers[0]), numbers[1], numbers[2:].reshape(-1, 3).T
    matrix = sparse.coo_array((distance, (i.astype(int), j.astype(int))), (size, size))
    return Problem.qubo(matrix, sense="max").subject_to(LinearConstraint(np.ones(size), chosen, chosen))


def bisection(path: Path) -> Problem:
    problem = load(path, format="gset", sense="min")
    size = problem.variables
    return problem.subject_to(dict.fromkeys(problem.labels, 1), lower=size // 2, upper=(size + 1) // 2)


def colouring(path: Path, colours: int) -> Problem:
    """Whether so many colours suffice. It has no objective."""
    graph = model_of(load(path))
    problem = Problem.qubo({((v, c), (v, c)): 0 for v in range(graph.variables) for c in range(colours)})
    one_each = [({(v, c): 1 for c in range(colours)}, 1, 1) for v in range(graph.variables)]
    edges = np.column_stack(graph.terms[:2]).tolist()
    unlike = [({(u, c): 1, (v, c): 1}, None, 1) for u, v in edges for c in range(colours)]
    return problem.subject_to(one_each, unlike)


def constrained(path: Path, best_known: float) -> tuple[Problem, float]:
    """The problem, and the objective that stands for the best known value."""
    if path.parent.name == "colouring":
        return colouring(path, int(best_known)), 0
    readers = {"qap": qap, "knapsack": knapsack, "diversity": diversity, "bisection": bisection}
    return readers[path.parent.name](path) if path.parent.name in readers else load(path), best_known


def seconds_for(path: Path) -> int:
    """Return the time that the benchmarks give each solver on this file."""
    return 5 if path.parent.name in ("qplib", "knapsack", "diversity") else 10
