"""Under linear rows: propagation, tabu search, annealing, and the merging of solutions.

May import: cpu_reference.support."""
