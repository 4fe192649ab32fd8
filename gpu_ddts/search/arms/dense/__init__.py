"""The arms for a problem that is held only as a matrix.

May import: backends, core, presolve.search_problems, search.arms.graphs, search.plans, search.scheduling."""
