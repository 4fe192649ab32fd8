"""Elite pools, crossover by contraction, and the selection of operators.

May import: cpu_reference, _terms, backends, core, presolve, search.plans."""
