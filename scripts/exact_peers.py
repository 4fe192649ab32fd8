"""CP-SAT, HiGHS and D-Wave's tree decomposition on a Max-Cut problem. Building their models does not count.

Each returns the seconds to its proof and the cut that it has proven, or None.
"""

import itertools
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np

from gpu_ddts.core.options import usable_cores
from gpu_ddts.presolve.graphs.edges import Edges, cut_weight

Proof = tuple[float, list[int]] | None
Peer = Callable[[Edges, float], Proof]

REPEATED_SECONDS, REPEATS = 0.05, 7  # a shorter time is the median of so many more calls, on both sides


def _triangles(edges: Edges) -> list[tuple[int, int, int]]:
    """The numbers of their edges."""
    around: list[dict[int, int]] = [{} for _ in range(edges.size)]
    for number, (tail, head) in enumerate(zip(edges.tails.tolist(), edges.heads.tolist())):
        around[tail][head] = number
    pairs = ((own, *pair) for own in around for pair in itertools.combinations(sorted(own), 2))
    return [(own[low], own[high], around[low][high]) for own, low, high in pairs if high in around[low]]


def _rows(edges: Edges, has_triangles: bool) -> list[tuple[list[int], list[int], int]]:
    """Columns, coefficients and an upper bound. The vertices come first, then whether each edge is cut."""
    cycles = zip(edges.tails.tolist(), edges.heads.tolist(), itertools.count(edges.size))
    inner = (np.add(own, edges.size).tolist() for own in (_triangles(edges) if has_triangles else ()))
    kinds = (([1, 1, 1], 2), ([1, -1, -1], 0), ([-1, 1, -1], 0), ([-1, -1, 1], 0))
    return [(list(cycle), *kind) for cycle in (*cycles, *inner) for kind in kinds]


def highs(has_triangles: bool, edges: Edges, seconds: float) -> Proof:
    import highspy

    solver, count = highspy.Highs(), edges.size + len(edges.weights)
    options: dict[str, Any] = {"output_flag": False, "time_limit": float(seconds), "mip_rel_gap": 0.0}
    for name, value in {**options, "threads": usable_cores(), "parallel": "on"}.items():
        solver.setOptionValue(name, value)
    solver.addVars(count, np.zeros(count), 1.0 * (np.arange(count) != edges.size - 1))
    solver.changeColsCost(len(edges.weights), np.arange(edges.size, count), -1.0 * edges.weights)
    solver.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    columns, weights, upper = map(np.array, zip(*_rows(edges, has_triangles)))
    entries = columns.size, 3 * np.arange(len(upper)), columns.ravel(), weights.ravel()
    solver.addRows(len(upper), np.full(len(upper), -np.inf), upper, *entries)
    began = time.perf_counter()
    solver.run()
    taken = time.perf_counter() - began
    is_optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return (taken, np.rint(solver.getSolution().col_value[: edges.size]).tolist()) if is_optimal else None


def cp_sat(has_triangles: bool, settings: dict[str, Any], edges: Edges, seconds: float) -> Proof:
    from ortools.sat.python import cp_model

    sat, solver = cp_model.CpModel(), cp_model.CpSolver()
    values = [sat.new_bool_var("") for _ in range(edges.size + len(edges.weights))]
    sat.add(values[edges.size - 1] == 0)
    for columns, weights, _ in _rows(edges, has_triangles):
        sat.add_bool_or([~values[at] if weight > 0 else values[at] for at, weight in zip(columns, weights)])
    sat.maximize(cp_model.LinearExpr.weighted_sum(values[edges.size :], edges.weights.tolist()))
    for name, value in {"max_time_in_seconds": seconds, **settings}.items():
        setattr(solver.parameters, name, value)
    is_optimal = solver.solve(sat) == cp_model.OPTIMAL
    return (solver.wall_time, [solver.value(own) for own in values[: edges.size]]) if is_optimal else None


def tree_decomposition(is_in_order: bool, edges: Edges, seconds: float) -> Proof:
    """With its own min-fill order, or with that of the vertices, which sweeps a lattice."""
    import dimod
    from dwave.samplers import TreeDecompositionSolver

    model = dimod.BQM.from_numpy_vectors(np.zeros(edges.size), edges[1:], 0, "SPIN")
    model.fix_variable(edges.size - 1, -1)
    order, solver = list(range(edges.size - 1)) if is_in_order else None, TreeDecompositionSolver()
    solver.sample(dimod.generators.ran_r(1, 4))
    began = time.perf_counter()
    try:
        samples = solver.sample(model, elimination_order=order)
    except ValueError:  # the width is above 25
        return None
    taken, best = time.perf_counter() - began, samples.first.sample
    return (taken, [best.get(vertex, -1) > 0 for vertex in range(edges.size)]) if taken < seconds else None


SETTINGS: dict[str, list[Peer]] = {
    "CP-SAT": [
        partial(cp_sat, False, {"num_workers": 8}),
        partial(cp_sat, False, {"num_workers": 1, "optimize_with_core": True, "linearization_level": 0}),
        partial(cp_sat, True, {"num_workers": usable_cores(), "linearization_level": 2}),
    ],
    "HiGHS": [partial(highs, False), partial(highs, True)],
    "Tree decomposition": [partial(tree_decomposition, False), partial(tree_decomposition, True)],
}


def outcome(peer: Peer, edges: Edges, seconds: float) -> tuple[float, int | None]:
    """The seconds, infinite without a proof, and the cut. OR-Tools and HiGHS cannot share a process."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        proofs = [pool.submit(peer, edges, seconds).result()]
        if proofs[0] and proofs[0][0] < REPEATED_SECONDS:
            proofs = [pool.submit(peer, edges, seconds).result() for _ in range(REPEATS)]
    proof = sorted(proofs, key=lambda own: own[0] if own else np.inf)[len(proofs) // 2]
    return (proof[0], cut_weight(edges, np.array(proof[1], np.uint8))) if proof else (np.inf, None)
