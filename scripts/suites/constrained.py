"""Public files with constraints, beside OR-Tools CP-SAT with the same cores and time.

CP-SAT gets one run with each of its settings in `peers/cp_sat.py`, and the best counts.
"""

import math

from gpu_ddts import Problem
from gpu_ddts._problem import model_of
from scripts.generators.public_models import constrained, seconds_for
from scripts.harness.public_sets import ours, parser_with_data, records, shown
from scripts.harness.tables import heading, row
from scripts.peers.cp_sat import cp_sat_settings
from scripts.peers.programs import outcome

MAX_PRODUCTS = 400_000  # beyond this, CP-SAT is still in presolve when its time is over


def cp_sat(problem: Problem, seconds: int) -> float | None:
    model = model_of(problem)
    if len(model.terms.weights) > MAX_PRODUCTS:
        return None
    values = (outcome(peer, problem, seconds, 1)[0] for peer in cp_sat_settings(model).values())
    return max(values, key=lambda value: model.sign * value)


def main() -> None:
    options, no_worse, compared = parser_with_data(__doc__).parse_args(), 0, 0
    heading("File", "Variables", "Seconds", "Best known", "gpu-ddts", "CP-SAT")
    for record in records(options, r"^constrained/|(set|portfolio)/.*\.lp\.xz"):
        problem, target = constrained(record.path, record.best_known)
        own = ours(problem, target, seconds_for(record.path), options.seeds)
        theirs = None if options.no_peers else cp_sat(problem, seconds_for(record.path))
        sign = model_of(problem).sign
        if theirs is not None:
            no_worse = no_worse + (own.reached or sign * own.objective >= sign * theirs)
            compared = compared + 1
        peer = "not run" if theirs is None else f"{theirs:.10g}" if math.isfinite(theirs) else "none feasible"
        row(record.name, problem.variables, seconds_for(record.path), record.best_known, shown(own), peer)
    print(f"\nAt least as good as CP-SAT on {no_worse} of {compared}")
