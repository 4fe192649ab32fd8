"""The ways to put a problem to the search. `formulation` is the seam, and each family lists those it tries.

May import: cpu_reference, _terms, core, presolve.constraints, presolve.graphs, presolve.penalties,
presolve.presolved, presolve.scaling, presolve.search_problems."""
