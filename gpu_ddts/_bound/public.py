"""The bound on its own."""

import time
from dataclasses import dataclass

import numpy as np

from .._files import FilePath
from .._load import as_problem
from .._options import check_seconds, check_whole
from .._problem import Problem
from ..presolve import pipeline
from ..presolve.encoding import encode
from .relaxation import load_kernels
from .tighten import MAX_SWEEPS, cut_bounds, in_user_units, raised_after


@dataclass(frozen=True)
class Bound:
    value: float  # proven: no objective is above it when maximising, or below it when minimising
    converged: bool  # whether it is within 0.01% of the relaxation's optimum
    elapsed: float


def bound(
    problem: Problem | FilePath,
    *,
    presolve: bool = False,
    time_limit: float = 60.0,
    iterations: int | None = None,
) -> Bound:
    """The semidefinite bound on a problem's objective. It is valid however early it is stopped.

    Args:
        presolve: Relax what presolve leaves, and round to an attainable value. This is tighter.
        time_limit: Seconds of iteration. The proof, one or a few factorisations, comes after them.
        iterations: Stop after this many sweeps over the variables.
    """
    problem = as_problem(problem)
    check_seconds("the time limit", time_limit)
    if iterations is not None:
        check_whole("iterations", iterations, 1, 2**62)
    load_kernels()
    began, encoding, never = time.perf_counter(), encode(problem), np.zeros(1, np.uint8)
    reduction = pipeline.presolve(encoding.edges) if presolve else pipeline.Reduction(encoding.edges)
    with raised_after(time_limit) as hurry:
        found = list(cut_bounds(reduction.remainder, never, hurry, iterations or MAX_SWEEPS))
    value = in_user_units(problem, encoding, reduction, min(found).cut, whole=presolve)
    return Bound(value, found[-1].converged, time.perf_counter() - began)
