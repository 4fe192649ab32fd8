"""One-flip tabu search, and the three structures that find its moves.

May import: cpu_reference.support."""
