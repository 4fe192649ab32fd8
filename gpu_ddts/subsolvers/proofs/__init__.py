"""Variable elimination and branch and bound, which prove small and thin problems optimal.

May import: cpu_reference, _terms, core, presolve, subsolvers.seam."""
