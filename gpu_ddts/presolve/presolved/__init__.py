"""What presolve knows of a problem, with a class for each family. Formulations and subsolvers start from it.

May import: cpu_reference, _terms, core, presolve.constraints, presolve.dense, presolve.graphs,
presolve.penalties, presolve.polynomials, presolve.reductions, presolve.scaling, presolve.starts."""
