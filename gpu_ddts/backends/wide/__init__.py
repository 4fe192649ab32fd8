"""Wide annealing on each device: words of 64 trajectories are annealed between their start and a tabu search.

May import: cpu_reference, _terms, backends.contract, backends.gpu, backends.inputs, backends.samples,
backends.tabu, core."""
