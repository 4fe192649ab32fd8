"""The newest HiGHS, from highspy."""

import time
from typing import Any, NamedTuple

import numpy as np

from gpu_ddts._terms import Array
from gpu_ddts.core.model import Model
from gpu_ddts.core.options import usable_cores
from .programs import Answer, stated


class Solved(NamedTuple):
    """The outcome of one run of HiGHS."""

    values: list[int] | None
    is_optimal: bool
    seconds: float


def silent() -> Any:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    return solver


def with_program(costs: Array, low: Array, high: Array, matrix: Any, lower: Array, upper: Array) -> Any:
    """Return a solver that minimises over whole numbers, under the rows of scipy's CSR matrix."""
    solver = silent()
    size = len(costs)
    columns = np.arange(size)
    solver.addVars(size, low, high)
    solver.changeColsCost(size, columns, costs.astype(np.float64))
    solver.changeColsIntegrality(size, columns, np.ones(size, np.uint8))
    solver.addRows(matrix.shape[0], lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    return solver


def solved(solver: Any, seconds: float, seed: int = 0) -> Solved:
    """Run it on all cores, to a gap of 0."""
    import highspy

    options = {"time_limit": float(seconds), "random_seed": seed, "mip_rel_gap": 0.0}
    for name, value in {**options, "threads": usable_cores(), "parallel": "on"}.items():
        solver.setOptionValue(name, value)
    began = time.perf_counter()
    solver.run()
    taken = time.perf_counter() - began
    if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return Solved(None, False, taken)
    values = np.rint(solver.getSolution().col_value).astype(int).tolist()
    return Solved(values, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal, taken)


def on_program(model: Model, seconds: float, seed: int) -> Answer:
    """Solve a linear objective under rows."""
    assert model.rows is not None
    objective, low, high, matrix = stated(model)
    costs = -model.sign * np.bincount(objective.tails, objective.weights, model.variables)
    outcome = solved(
        with_program(costs, low, high, matrix, model.rows.lower, model.rows.upper), seconds, seed
    )
    return outcome.values, outcome.is_optimal
