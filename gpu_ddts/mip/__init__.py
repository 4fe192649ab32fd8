"""HiGHS beside the search: the linear bound, the whole model, and sub-problems around the best solution.

May import: _terms, core, presolve.constraints, presolve.exact, presolve.formulations, presolve.graphs."""
