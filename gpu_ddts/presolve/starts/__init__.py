"""A cheap first answer for each family of problem. It is a local optimum, and feasible wherever propagation
finds one.

May import: cpu_reference, _terms, core, presolve.constraints."""
