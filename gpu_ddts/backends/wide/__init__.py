"""Wide trajectories on each device: a start, an anneal by words of 64, and a tabu search.

May import: cpu_reference, _terms, backends.contract, backends.gpu, backends.registry, backends.samples,
core."""
