"""On parity and AND terms of any degree: annealing, of one replica or of 64, tabu search, and merging.

May import: cpu_reference.anneal, cpu_reference.support."""
