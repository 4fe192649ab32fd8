"""The semidefinite upper bound on a cut.

May import: cpu_reference, _terms, core, presolve, subsolvers.seam."""
