"""From a dense model straight to the kernels' matrix, and the signs that it needs the lists after all.

May import: cpu_reference, _terms, core, presolve.graphs, presolve.penalties, presolve.scaling."""
