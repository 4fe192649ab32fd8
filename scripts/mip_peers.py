"""HiGHS and CP-SAT on a constrained problem. Building their models does not count.

Each returns its solution, if it has one, and whether it has proven that optimal. OR-Tools and HiGHS cannot
share a process.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
from scipy import sparse

from gpu_ddts import Problem
from gpu_ddts._problem import model_of
from gpu_ddts._terms import Array, Terms
from gpu_ddts.core.integers import domains
from gpu_ddts.core.model import Model
from gpu_ddts.core.options import usable_cores

Answer = tuple[list[int] | None, bool]
Peer = Callable[[Model, float, int], Answer]

SCALE = 1000  # of real coefficients, which have at most three decimals here
NO_PRESOLVE = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}


def _stated(model: Model) -> tuple[Terms, Array, Array, Any]:
    """The objective, in which the head -1 makes a term linear; each variable's low and high; and the rows."""
    assert model.rows is not None
    numbers, columns, weights = model.rows.entries
    shape = len(model.rows.names), model.variables
    matrix = sparse.csr_array((weights.astype(np.float64), (numbers, columns)), shape)
    if model.integers is None:
        tails, heads, weights = model.terms
        objective = Terms(tails, np.where(tails == heads, -1, heads), weights)
        return objective, np.zeros(model.size, int), np.ones(model.size, int), matrix
    tails, heads, weights = model.integers.objective
    objective = Terms(np.maximum(tails, heads), np.minimum(tails, heads), weights)
    return objective.select(objective.tails >= 0), *domains(model.integers)[:2], matrix


def highs(model: Model, seconds: float, seed: int) -> Answer:
    """The newest, from highspy. It takes no quadratic objective with integers."""
    import highspy

    (objective, low, high, matrix), solver = _stated(model), highspy.Highs()
    assert model.rows is not None
    options: dict[str, Any] = {
        "output_flag": False,
        "time_limit": float(seconds),
        "random_seed": seed,
        "mip_rel_gap": 0.0,
    }
    for name, value in {**options, "threads": usable_cores(), "parallel": "on"}.items():
        solver.setOptionValue(name, value)
    size, everyone = model.variables, np.arange(model.variables)
    solver.addVars(size, low, high)
    costs = np.bincount(objective.tails, objective.weights, size).astype(np.float64)
    solver.changeColsCost(size, everyone, -model.sign * costs)
    solver.changeColsIntegrality(size, everyone, np.ones(size, np.uint8))
    entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    solver.addRows(matrix.shape[0], model.rows.lower, model.rows.upper, *entries)
    solver.run()
    if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None, False
    is_optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.rint(solver.getSolution().col_value).astype(int).tolist(), is_optimal


def cp_sat(settings: dict[str, Any], model: Model, seconds: float, seed: int) -> Answer:
    """With a variable for each product."""
    from ortools.sat.python import cp_model

    (objective, low, high, matrix), sat = _stated(model), cp_model.CpModel()
    assert model.rows is not None
    values, products = [sat.new_int_var(*own, "") for own in zip(low.tolist(), high.tolist())], []
    for tail, head in zip(objective.tails.tolist(), objective.heads.tolist()):
        x, y = values[tail], values[head]
        if head < 0:
            products.append(x)
        elif model.integers is not None:
            corners = np.outer([low[tail], high[tail]], [low[head], high[head]])
            products.append(sat.new_int_var(min(int(corners.min()), 0), int(corners.max()), ""))
            sat.add_multiplication_equality(products[-1], x, y)
        elif model.kind == "maxcut":
            products.append(sat.new_bool_var(""))
            sat.add_bool_xor([x, y, ~products[-1]])
        else:
            products.append(sat.new_bool_var(""))
            sat.add_bool_and([x, y]).only_enforce_if(products[-1])
            sat.add_bool_or([~x, ~y, products[-1]])
    weights = model.sign * objective.weights * (SCALE if objective.weights.dtype == np.float64 else 1)
    if products:
        sat.maximize(cp_model.LinearExpr.weighted_sum(products, [round(own) for own in weights.tolist()]))
    ends = matrix.indptr.tolist()
    for first, end, *bounds in zip(ends, ends[1:], model.rows.lower, model.rows.upper):
        members = [values[at] for at in matrix.indices[first:end]]
        activity = cp_model.LinearExpr.weighted_sum(members, matrix.data[first:end].astype(int).tolist())
        sat.add_linear_constraint(activity, *(int(np.clip(own, -1e15, 1e15)) for own in bounds))
    solver = cp_model.CpSolver()
    for name, value in {"max_time_in_seconds": seconds, "random_seed": seed, **settings}.items():
        setattr(solver.parameters, name, value)
    if (status := solver.solve(sat)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    return [solver.value(own) for own in values], status == cp_model.OPTIMAL


def cp_sat_settings(model: Model) -> dict[str, Peer]:
    """Its full portfolio needs eight workers, which then share the cores. On a model with products it often
    finds no solution in time unless it goes without presolve and linear relaxation."""
    lean = {**NO_PRESOLVE, "num_workers": usable_cores()}
    settings: dict[str, dict[str, Any]] = {"eight workers": {"num_workers": 8}}
    if model.is_linear:
        settings["a worker a core"] = {"num_workers": usable_cores()}
    else:
        settings["lean"] = {**lean, "linearization_level": 0}
    settings["local search"] = {**lean, "use_ls_only": True}
    return {name: partial(cp_sat, own) for name, own in settings.items()}


def outcome(peer: Peer, problem: Problem, seconds: float, seed: int) -> tuple[float, bool]:
    """The objective, recomputed, which is infinitely bad without a feasible solution; and if it is proven."""
    model = model_of(problem)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        solution, is_proven = pool.submit(peer, model, seconds, seed).result()
    if solution is None or problem.violations(solution):
        return -model.sign * np.inf, False
    return problem.evaluate(solution), is_proven
