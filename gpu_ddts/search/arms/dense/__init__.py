"""The arms for a problem that is held only as a matrix.

May import: cpu_reference, backends, core, presolve.search_problems, search.arms.graphs, search.scheduling."""
