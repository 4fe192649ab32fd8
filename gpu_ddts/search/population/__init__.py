"""Elite pools, crossover by contraction, and the selection of operators.

May import: cpu_reference, backends, core, presolve, search.plans.
"""
