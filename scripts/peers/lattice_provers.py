"""SCIP and CP-SAT on a sparse Max-Cut problem, from an optimal cut. Building their models does not count.

Each vertex and each edge has a variable. The rows are those that tie an edge to its ends, and may include all
the inequalities of the triangles and of the squares without a chord.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from cpu_reference.support.graph import Edges
from gpu_ddts._terms import Array
from gpu_ddts.core.options import usable_cores

Clause = list[tuple[int, bool]]  # variables, each with whether it is negated. At least one must hold


class Outcome(NamedTuple):
    """What a peer has proven."""

    seconds: float  # infinite without a proof
    bound: float


Peer = Callable[[Edges, Array, float], Outcome]  # it takes the optimal cut and its seconds too


def _short_cycles(edges: Edges) -> Iterator[list[int]]:
    """Yield the numbers of their edges. Each is found from its lowest vertex."""
    around: list[dict[int, int]] = [{} for _ in range(edges.size)]
    for number, (tail, head) in enumerate(zip(edges.tails.tolist(), edges.heads.tolist())):
        around[tail][head] = around[head][tail] = number
    for vertex, near in enumerate(around):
        for left, right in itertools.combinations([other for other in near if other > vertex], 2):
            if right in around[left]:
                yield [near[left], around[left][right], near[right]]
                continue
            for far in around[left].keys() & around[right].keys():
                if far > vertex and far not in near:
                    yield [near[left], around[left][far], around[right][far], near[right]]


def _clauses(edges: Edges, has_short_cycles: bool) -> Iterator[Clause]:
    """The vertices' variables come first. A vertex's is that of an edge to a vertex that is on side 0."""
    cycles = [
        list(ends) for ends in zip(edges.tails.tolist(), edges.heads.tolist(), itertools.count(edges.size))
    ]
    if has_short_cycles:
        cycles += [[edges.size + edge for edge in cycle] for cycle in _short_cycles(edges)]
    for cycle in cycles:
        for negations in itertools.product((False, True), repeat=len(cycle)):
            if sum(negations) % 2:
                yield list(zip(cycle, negations))


def _start(edges: Edges, side: Array) -> list[int]:
    """Return the value of each variable, with the last vertex on side 0."""
    return [*(side ^ side[-1]).tolist(), *(side[edges.tails] ^ side[edges.heads]).tolist()]


def by_scip(
    has_short_cycles: bool, settings: dict[str, Any], edges: Edges, side: Array, seconds: float
) -> Outcome:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    start = _start(edges, side)
    costs = [0] * edges.size + edges.weights.tolist()
    bits = [scip.addVar(vtype="B", obj=cost, ub=int(at != edges.size - 1)) for at, cost in enumerate(costs)]
    for clause in _clauses(edges, has_short_cycles):
        scip.addCons(
            pyscipopt.quicksum(1 - bits[at] if is_negated else bits[at] for at, is_negated in clause) >= 1
        )
    scip.setMaximize()
    solution = scip.createSol()
    for bit, value in zip(bits, start):
        solution[bit] = value
    scip.addSol(solution)
    scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    scip.setParams({"limits/time": seconds, **settings})
    scip.optimize()
    return Outcome(scip.getSolvingTime() if scip.getStatus() == "optimal" else math.inf, scip.getDualbound())


def by_cp_sat(
    has_short_cycles: bool, settings: dict[str, Any], edges: Edges, side: Array, seconds: float
) -> Outcome:
    from ortools.sat.python import cp_model

    sat = cp_model.CpModel()
    start = _start(edges, side)
    bits = [sat.new_bool_var("") for _ in start]
    sat.add(bits[edges.size - 1] == 0)
    for clause in _clauses(edges, has_short_cycles):
        sat.add_bool_or([~bits[at] if is_negated else bits[at] for at, is_negated in clause])
    for bit, value in zip(bits, start):
        sat.add_hint(bit, value)
    sat.maximize(cp_model.LinearExpr.weighted_sum(bits[edges.size :], edges.weights.tolist()))
    solver = cp_model.CpSolver()
    for name, value in {"max_time_in_seconds": seconds, **settings}.items():
        setattr(solver.parameters, name, value)
    status = solver.solve(sat)
    if status == cp_model.UNKNOWN:  # it is still in presolve
        return Outcome(math.inf, math.inf)
    return Outcome(solver.wall_time if status == cp_model.OPTIMAL else math.inf, solver.best_objective_bound)


# Odd-cycle inequalities are zero-half cuts, so these let SCIP add as many of those as it finds.
ZERO_HALF = {
    "separating/zerohalf/maxroundsroot": -1,
    "separating/zerohalf/maxsepacutsroot": 10_000,
    "separating/zerohalf/maxcutcands": 20_000,
    "separating/maxcutsroot": 10_000,
    "separating/maxstallroundsroot": -1,
    **{
        f"separating/{other}/freq": -1
        for other in ("aggregation", "gomory", "clique", "mcf", "impliedbounds")
    },
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "misc/usesymmetry": 0,
}
LINEAR = {"num_workers": usable_cores(), "linearization_level": 2, "cp_model_probing_level": 0}

SETTINGS: dict[str, dict[str, Peer]] = {
    "SCIP": {
        "default": partial(by_scip, True, {}),
        "zero-half": partial(by_scip, True, ZERO_HALF),
        "zero-half, no short cycles": partial(by_scip, False, ZERO_HALF),
    },
    "CP-SAT": {
        "eight workers": partial(by_cp_sat, True, {"num_workers": 8}),
        "linear": partial(by_cp_sat, True, LINEAR),
        "cores": partial(
            by_cp_sat, False, {"num_workers": 1, "optimize_with_core": True, "linearization_level": 0}
        ),
    },
}
