"""Exact solvers. `solver` is the seam, and `run.exact_solvers` lists them.

May import: cpu_reference, _terms, core, presolve.formulations, presolve.graphs."""
