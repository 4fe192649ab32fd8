"""CP-SAT, from OR-Tools, on problems with rows and on clauses."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gpu_ddts.core.model import Model
from gpu_ddts.core.options import usable_cores
from scripts.generators.polynomial_models import Clauses
from .programs import Answer, Peer, stated

SCALE = 1000  # of real coefficients, which have at most three decimals here
NO_PRESOLVE = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}


class Solved(NamedTuple):
    """The outcome of one run of CP-SAT."""

    values: list[int] | None
    is_optimal: bool
    seconds: float
    found_at: float  # the time of its last solution


def solved(sat: Any, variables: list[Any], seconds: float, settings: dict[str, Any]) -> Solved:
    """Solve a `CpModel` with these parameters, and read off these variables."""
    from ortools.sat.python import cp_model

    times = [math.inf]

    class Timer(cp_model.CpSolverSolutionCallback):
        """It notes when each solution comes."""

        def on_solution_callback(self) -> None:
            times.append(self.wall_time)

    solver = cp_model.CpSolver()
    for name, value in {"max_time_in_seconds": seconds, **settings}.items():
        setattr(solver.parameters, name, value)
    status = solver.solve(sat, Timer())
    has_solution = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = [solver.value(variable) for variable in variables] if has_solution else None
    return Solved(values, status == cp_model.OPTIMAL, solver.wall_time, times[-1])


def on_program(settings: dict[str, Any], model: Model, seconds: float, seed: int) -> Answer:
    """Solve a problem with rows. Each product gets a variable."""
    from ortools.sat.python import cp_model

    (objective, low, high, matrix), sat = stated(model), cp_model.CpModel()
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
    outcome = solved(sat, values, seconds, {"random_seed": seed, **settings})
    return outcome.values, outcome.is_optimal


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
    return {name: partial(on_program, own) for name, own in settings.items()}


def on_clauses(clauses: Clauses, seconds: float) -> dict[str, Any]:
    """Return the least broken weight of one run, when it found that, and whether it proved it."""
    from ortools.sat.python import cp_model

    sat = cp_model.CpModel()
    size = max(abs(literal) for _, literals in clauses for literal in literals)
    bits = [sat.new_bool_var("") for _ in range(1 + size)]
    broken = [sat.new_bool_var("") for _ in clauses]
    for is_broken, (_, literals) in zip(broken, clauses):
        sat.add_bool_or([is_broken, *(bits[at] if at > 0 else ~bits[-at] for at in literals)])
    sat.minimize(cp_model.LinearExpr.weighted_sum(broken, [weight for weight, _ in clauses]))
    values, is_optimal, _, found_at = solved(sat, bits, seconds, {"num_workers": usable_cores()})
    if values is None:
        return {"value": None}
    value = sum(
        weight for weight, literals in clauses if not any(values[abs(at)] == (at > 0) for at in literals)
    )
    return {"value": value, "seconds": found_at, "proven": is_optimal}
