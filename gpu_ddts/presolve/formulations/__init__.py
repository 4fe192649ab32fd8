"""The ways to put a problem to the search. `formulation` is the seam, and `choice` lists them.

May import: cpu_reference, _terms, core, presolve.constraints, presolve.graphs, presolve.penalties,
presolve.polynomials, presolve.reductions, presolve.scaling, presolve.starts."""
