"""HiGHS beside the search, for the linear bound, the whole model, and sub-problems around the best solution.

May import: _terms, core, presolve, subsolvers.seam."""
