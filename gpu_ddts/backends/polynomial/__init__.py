"""Trajectories on a polynomial, on each device: an anneal of one replica or of 64, and then a tabu search.

May import: cpu_reference, _terms, backends.contract, backends.gpu, backends.inputs, backends.samples,
core."""
