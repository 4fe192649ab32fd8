"""Under linear rows: propagation, Wedelin's heuristic, tabu search, annealing, and the merging of solutions.

May import: cpu_reference.support."""
