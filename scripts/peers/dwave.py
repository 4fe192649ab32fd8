"""The annealer, the tabu search and the tree decomposition of dwave-samplers."""

import time
from typing import Any, NamedTuple

import dimod
import numpy as np

from cpu_reference.support.graph import Edges
from gpu_ddts import Problem
from gpu_ddts._problem import model_of

Betas = tuple[float, float] | None  # the first and the last inverse temperature. None is the peer's choice


class Read(NamedTuple):
    """The outcome of one read of a sampler."""

    objective: float  # recomputed on the problem
    seconds: float  # of the whole call
    sampling_seconds: float = 0.0  # without taking in the model, if the sampler tells


def as_bqm(problem: Problem) -> Any:
    """Return a Max-Cut problem in spins, whose least energy is the best cut, or another problem as it is."""
    terms = model_of(problem).terms
    if problem.kind == "maxcut":
        return dimod.BQM.from_numpy_vectors(np.zeros(problem.variables), tuple(terms), 0, "SPIN")
    is_pair = terms.tails != terms.heads
    linear = np.bincount(terms.tails, terms.weights * ~is_pair, problem.variables)
    vartype = "SPIN" if problem.kind == "ising" else "BINARY"
    return dimod.BQM.from_numpy_vectors(linear, tuple(terms.select(is_pair)), problem.offset, vartype)


def read_of(problem: Problem, samples: Any, began: float) -> Read:
    """Judge the one sample of a call that began at that time."""
    seconds = time.perf_counter() - began
    bits = samples.record.sample[0, np.argsort(samples.variables)] > 0
    values = 2 * bits - 1 if problem.kind == "ising" else bits
    return Read(problem.evaluate(values), seconds, samples.info.get("timing", {}).get("sampling_ns", 0) / 1e9)


def anneal(problem: Problem, bqm: Any, sweeps: int, betas: Betas, seed: int | None = None) -> Read:
    from dwave.samplers import SimulatedAnnealingSampler

    began = time.perf_counter()
    return read_of(problem, SimulatedAnnealingSampler().sample(bqm, betas, 1, sweeps, seed=seed), began)


def tabu_sampler() -> Any:
    from dwave.samplers import TabuSampler

    return TabuSampler()


def descent_sampler() -> Any:
    from dwave.samplers import SteepestDescentSolver

    return SteepestDescentSolver()


def tabu(problem: Problem, bqm: Any, seconds: float, seed: int) -> Read:
    sampler = tabu_sampler()
    began = time.perf_counter()
    return read_of(problem, sampler.sample(bqm, timeout=int(1000 * seconds), seed=seed), began)


def tree_decomposition(is_in_order: bool, edges: Edges, seconds: float) -> tuple[float, list[int]] | None:
    """Return the seconds to a proven cut and its sides, or None.

    It takes its own min-fill order, or that of the vertices, which sweeps a lattice.
    """
    from dwave.samplers import TreeDecompositionSolver

    bqm = dimod.BQM.from_numpy_vectors(np.zeros(edges.size), edges[1:], 0, "SPIN")
    bqm.fix_variable(edges.size - 1, -1)
    order = list(range(edges.size - 1)) if is_in_order else None
    solver = TreeDecompositionSolver()
    solver.sample(dimod.generators.ran_r(1, 4))
    began = time.perf_counter()
    try:
        samples = solver.sample(bqm, elimination_order=order)
    except ValueError:  # the width is above 25
        return None
    taken = time.perf_counter() - began
    best = samples.first.sample
    return (taken, [best.get(vertex, -1) > 0 for vertex in range(edges.size)]) if taken < seconds else None
