"""The two calls to HiGHS, as scipy ships it. They run in a worker, so this imports little."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._terms import Array

_FEW_CUTS = {"mip_pool_soft_limit": 1}  # or a short call spends all its time on them
# These take most of the time of a small sub-problem, which is itself such a heuristic.
_LEAN = {f"mip_heuristic_run_{name}": False for name in ("rens", "root_reduced_cost", "feasibility_jump")}
_LEAN |= {"mip_detect_symmetry": False}


class Program(NamedTuple):
    """It minimises costs @ x, over whole numbers from 0 to `highs`, with lower <= matrix @ x <= upper."""

    costs: Array
    highs: Array
    matrix: Any  # scipy's CSR
    lower: Array
    upper: Array

    def restricted(self, is_free: Array, values: Array) -> "Program":
        """Return the program over the free variables, with the others at their values."""
        matrix = self.matrix[:, is_free]
        activity = self.matrix @ (values * ~is_free)
        is_used = np.diff(matrix.indptr) > 0
        bounds = (self.lower - activity)[is_used], (self.upper - activity)[is_used]
        return Program(self.costs[is_free], self.highs[is_free], matrix[is_used], *bounds)

    def allows(self, values: Array) -> bool:
        activity = self.matrix @ values
        return bool(((self.lower <= activity) & (activity <= self.upper)).all())

    def reflected(self, is_reflected: Array) -> "Program":
        """Return the program in which those variables count down from their highs."""
        signs = 1.0 - 2 * is_reflected
        activity = self.matrix @ (self.highs * is_reflected)
        matrix = sparse.csr_array(self.matrix @ sparse.diags_array(signs))
        return Program(self.costs * signs, self.highs, matrix, self.lower - activity, self.upper - activity)


class Settings(NamedTuple):
    """How HiGHS is to solve an integer program."""

    seed: int = 0
    nodes: int | None = None
    presolve: bool = True
    has_few_cuts: bool = True
    is_lean: bool = False
    is_whole: Array | bool = True  # by variable. The others are rounded afterwards
    cutoff: float = math.inf  # only solutions that cost less are wanted


class Answer(NamedTuple):
    """What HiGHS says of an integer program."""

    values: Array | None  # rounded, and not yet checked
    is_complete: bool  # whether HiGHS holds that nothing below the cutoff is better


NO_ANSWER = Answer(None, False)


class Relaxed(NamedTuple):
    """An optimum of the linear relaxation."""

    values: Array
    duals: Array  # positive for a row at its lower bound, and negative at its upper one


def _in_32_bits(matrix: Any) -> Any:
    """scipy before 1.15 hands a matrix to HiGHS as it is, and that takes no other indices."""
    matrix = sparse.csr_array(matrix)
    return sparse.csr_array(
        (matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)), matrix.shape
    )


def load() -> bool:
    from scipy import optimize

    warnings.simplefilter("ignore")  # scipy warns of each option that it hands on unread
    return bool(optimize)


def solve_integer(program: Program, settings: Settings, start: Array | None, seconds: float) -> Answer:
    """scipy takes no start. But HiGHS tries all zeros first, so a start's variables count from its side."""
    from scipy.optimize import milp

    is_reflected = np.zeros(len(program.costs), bool) if start is None else start == program.highs
    costs, highs, matrix, lower, upper = program.reflected(is_reflected)
    rows = _in_32_bits(matrix), lower, upper
    options = {"time_limit": seconds, "node_limit": settings.nodes, "presolve": settings.presolve}
    options |= {"mip_rel_gap": 0.0, "threads": 1, "random_seed": settings.seed}
    options |= {"objective_bound": settings.cutoff - program.costs @ (highs * is_reflected)}
    options |= (_FEW_CUTS if settings.has_few_cuts else {}) | (_LEAN if settings.is_lean else {})
    solved = milp(costs, integrality=settings.is_whole, bounds=(0, highs), constraints=rows, options=options)
    if solved.x is None:  # status 2 is also that of a model which HiGHS refuses
        return Answer(None, solved.status == 2 and "infeasible" in solved.message)
    values = np.clip(np.rint(solved.x), 0, highs)
    return Answer(np.where(is_reflected, highs - values, values), solved.status == 0)


def _method(matrix: Any) -> str:
    """Where most rows say that one variable needs another, few of them bind, and simplex is far quicker."""
    is_link = (np.diff(matrix.indptr) == 2) & (matrix.sign().sum(axis=1) == 0)
    return "highs-ds" if 2 * is_link.sum() > len(is_link) else "highs-ipm"


def solve_relaxed(program: Program, seconds: float) -> Relaxed | None:
    from scipy.optimize import linprog

    costs, highs, matrix, lower, upper = program
    is_equal = lower == upper
    below = np.flatnonzero(np.isfinite(upper) & ~is_equal)
    above = np.flatnonzero(np.isfinite(lower) & ~is_equal)
    solved = linprog(
        costs,
        A_ub=sparse.vstack([matrix[below], -matrix[above]]),
        b_ub=np.append(upper[below], -lower[above]),
        A_eq=matrix[is_equal],
        b_eq=lower[is_equal],
        bounds=np.column_stack([0 * highs, highs]),
        method=_method(matrix),
        options={"time_limit": seconds, "threads": 1},
    )
    if solved.status != 0:
        return None
    duals = np.zeros(len(lower))
    duals[is_equal] = solved.eqlin.marginals
    duals[below] += solved.ineqlin.marginals[: len(below)]
    duals[above] -= solved.ineqlin.marginals[len(below) :]
    return Relaxed(solved.x, duals)
