"""Deep annealing, across the vertices of one trajectory, and the noise that other annealers share with it.

May import: cpu_reference.support."""
