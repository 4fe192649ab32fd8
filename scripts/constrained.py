"""The constrained files that FOLDER/hard.csv lists, beside OR-Tools CP-SAT with the same cores and time.

python scripts/constrained.py --data FOLDER

CP-SAT gets a variable for each product. Building its model does not count. It runs twice and the better run
counts: with local search alone, and with its portfolio. On a model with products the portfolio goes without
presolve and linear relaxation, since with them it often finds no solution in time.
"""

import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from constrained_models import constrained
from hard_sets import Record, heading, ours, parser_for, records, row, shown

from gpu_ddts._problem import model_of
from gpu_ddts.core.options import usable_cores

MAX_PRODUCTS = 400_000  # beyond this, CP-SAT is still in presolve when its time is over
SCALE = 1000  # of real coefficients, which have at most three decimals here
NO_PRESOLVE = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}


def seconds_for(record: Record) -> int:
    return 5 if record.path.parent.name in ("qplib", "knapsack", "diversity") else 10


def cp_sat(record: Record) -> float | None:
    """Its best feasible objective, recomputed."""
    from ortools.sat.python import cp_model

    problem, _ = constrained(record.path, record.best_known)
    model, sat = model_of(problem), cp_model.CpModel()
    assert model.rows is not None
    if len(model.terms.weights) > MAX_PRODUCTS:
        return None
    bits, products = [sat.new_bool_var("") for _ in range(model.size)], []
    for tail, head in zip(*(column.tolist() for column in model.terms[:2])):
        x, y = bits[tail], bits[head]
        products.append(x if tail == head else sat.new_bool_var(""))
        if model.kind == "maxcut":
            sat.add_bool_xor([x, y, ~products[-1]])
        elif tail != head:
            sat.add_bool_and([x, y]).only_enforce_if(products[-1])
            sat.add_bool_or([~x, ~y, products[-1]])
    weights = model.terms.weights * (SCALE if model.terms.weights.dtype == np.float64 else 1)
    if products:
        sat.maximize(
            cp_model.LinearExpr.weighted_sum(products, np.rint(model.sign * weights).astype(int).tolist())
        )
    numbers, columns, coefficients = model.rows.entries
    ends = np.searchsorted(numbers, np.arange(len(model.rows.names) + 1)).tolist()
    for first, end, *bounds in zip(ends, ends[1:], model.rows.lower, model.rows.upper):
        members, own = [bits[at] for at in columns[first:end]], coefficients[first:end].astype(int).tolist()
        sat.add_linear_constraint(
            cp_model.LinearExpr.weighted_sum(members, own), *(int(np.clip(b, -1e15, 1e15)) for b in bounds)
        )
    lean, values = {**NO_PRESOLVE, "num_workers": usable_cores()}, [-model.sign * math.inf]
    is_quadratic = (model.terms.tails != model.terms.heads).any()
    portfolio = {**lean, "linearization_level": 0} if is_quadratic else {"num_workers": 8}
    for settings in ({**lean, "use_ls_only": True}, portfolio):
        solver = cp_model.CpSolver()
        for name, value in {"max_time_in_seconds": seconds_for(record), **settings}.items():
            setattr(solver.parameters, name, value)
        if solver.solve(sat) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            solution = [solver.value(bit) for bit in bits]
            assert not problem.violations(solution)
            values.append(problem.evaluate(solution))
    return max(values, key=lambda value: model.sign * value)


def main() -> None:
    options, no_worse, compared = parser_for(__doc__).parse_args(), 0, 0
    heading("File", "Variables", "Seconds", "Best known", "gpu-ddts", "CP-SAT")
    for record in records(options, r"^constrained/|(set|portfolio)/.*\.lp\.xz"):
        problem, target = constrained(record.path, record.best_known)
        outcome, theirs = ours(problem, target, seconds_for(record), options.seeds), None
        if not options.no_peers:
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # OR-Tools and HiGHS cannot share one
                theirs = pool.submit(cp_sat, record).result()
        sign = model_of(problem).sign
        if theirs is not None:
            no_worse = no_worse + (outcome.reached or sign * outcome.objective >= sign * theirs)
            compared = compared + 1
        peer = "not run" if theirs is None else f"{theirs:.10g}" if math.isfinite(theirs) else "none feasible"
        row(record.name, problem.variables, seconds_for(record), record.best_known, shown(outcome), peer)
    print(f"\nAt least as good as CP-SAT on {no_worse} of {compared}")


if __name__ == "__main__":
    main()
