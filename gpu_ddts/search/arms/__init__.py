"""The ways to spend a round. `arm` is the seam.

May import: cpu_reference, _terms, backends, presolve, search.plans, search.population."""
