"""CP-SAT, HiGHS and D-Wave's tree decomposition on a Max-Cut problem. Building their models does not count.

Each returns the seconds to its proof and the cut that it has proven, or None.
"""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from cpu_reference.support.graph import Edges
from gpu_ddts.core.options import usable_cores
from gpu_ddts.presolve.graphs.edges import cut_weight
from scripts.harness.processes import fresh_process
from . import cp_sat, dwave, highs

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


def by_highs(has_triangles: bool, edges: Edges, seconds: float) -> Proof:
    count = edges.size + len(edges.weights)
    columns, weights, upper = map(np.array, zip(*_rows(edges, has_triangles)))
    matrix = sparse.csr_array(
        (weights.ravel(), columns.ravel(), 3 * np.arange(len(upper) + 1)), (len(upper), count)
    )
    costs = np.append(np.zeros(edges.size), -edges.weights)
    high = 1.0 * (np.arange(count) != edges.size - 1)  # the last vertex is on side 0
    solver = highs.with_program(costs, np.zeros(count), high, matrix, np.full(len(upper), -np.inf), upper)
    values, is_optimal, taken = highs.solved(solver, seconds)
    return (taken, values[: edges.size]) if values and is_optimal else None


def by_cp_sat(has_triangles: bool, settings: dict[str, Any], edges: Edges, seconds: float) -> Proof:
    from ortools.sat.python import cp_model

    sat = cp_model.CpModel()
    bits = [sat.new_bool_var("") for _ in range(edges.size + len(edges.weights))]
    sat.add(bits[edges.size - 1] == 0)
    for columns, weights, _ in _rows(edges, has_triangles):
        sat.add_bool_or([~bits[at] if weight > 0 else bits[at] for at, weight in zip(columns, weights)])
    sat.maximize(cp_model.LinearExpr.weighted_sum(bits[edges.size :], edges.weights.tolist()))
    sides, is_optimal, taken, _ = cp_sat.solved(sat, bits[: edges.size], seconds, settings)
    return (taken, sides) if sides and is_optimal else None


SETTINGS: dict[str, list[Peer]] = {
    "CP-SAT": [
        partial(by_cp_sat, False, {"num_workers": 8}),
        partial(by_cp_sat, False, {"num_workers": 1, "optimize_with_core": True, "linearization_level": 0}),
        partial(by_cp_sat, True, {"num_workers": usable_cores(), "linearization_level": 2}),
    ],
    "HiGHS": [partial(by_highs, False), partial(by_highs, True)],
    "Tree decomposition": [partial(dwave.tree_decomposition, False), partial(dwave.tree_decomposition, True)],
}


def outcome(peer: Peer, edges: Edges, seconds: float) -> tuple[float, int | None]:
    """Return the seconds, which are infinite without a proof, and the cut."""
    with fresh_process() as pool:
        proofs = [pool.submit(peer, edges, seconds).result()]
        if proofs[0] and proofs[0][0] < REPEATED_SECONDS:
            proofs = [pool.submit(peer, edges, seconds).result() for _ in range(REPEATS)]
    proof = sorted(proofs, key=lambda own: own[0] if own else np.inf)[len(proofs) // 2]
    return (proof[0], cut_weight(edges, np.array(proof[1], np.uint8))) if proof else (np.inf, None)
