"""The constrained files that FOLDER/hard.csv lists, beside OR-Tools CP-SAT with the same cores and time.

python scripts/constrained.py --data FOLDER

CP-SAT gets one run with each of its settings in `mip_peers`, and the best counts.
"""

import math

from constrained_models import constrained
from hard_sets import Record, heading, ours, parser_for, records, row, shown
from mip_peers import cp_sat_settings, outcome

from gpu_ddts import Problem
from gpu_ddts._problem import model_of

MAX_PRODUCTS = 400_000  # beyond this, CP-SAT is still in presolve when its time is over


def seconds_for(record: Record) -> int:
    return 5 if record.path.parent.name in ("qplib", "knapsack", "diversity") else 10


def cp_sat(problem: Problem, seconds: int) -> float | None:
    model = model_of(problem)
    if len(model.terms.weights) > MAX_PRODUCTS:
        return None
    values = (outcome(peer, problem, seconds, 1)[0] for peer in cp_sat_settings(model).values())
    return max(values, key=lambda value: model.sign * value)


def main() -> None:
    options, no_worse, compared = parser_for(__doc__).parse_args(), 0, 0
    heading("File", "Variables", "Seconds", "Best known", "gpu-ddts", "CP-SAT")
    for record in records(options, r"^constrained/|(set|portfolio)/.*\.lp\.xz"):
        problem, target = constrained(record.path, record.best_known)
        own = ours(problem, target, seconds_for(record), options.seeds)
        theirs = None if options.no_peers else cp_sat(problem, seconds_for(record))
        sign = model_of(problem).sign
        if theirs is not None:
            no_worse = no_worse + (own.reached or sign * own.objective >= sign * theirs)
            compared = compared + 1
        peer = "not run" if theirs is None else f"{theirs:.10g}" if math.isfinite(theirs) else "none feasible"
        row(record.name, problem.variables, seconds_for(record), record.best_known, shown(own), peer)
    print(f"\nAt least as good as CP-SAT on {no_worse} of {compared}")


if __name__ == "__main__":
    main()
