"""The ways to spend a round. `arm` is the seam.

May import: cpu_reference, backends, presolve, search.plans, search.population.
"""
