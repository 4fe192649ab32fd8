"""Annealing on cached fields on each device, and the tabu search that ends every dense trajectory.

May import: cpu_reference, _terms, backends.contract, backends.gpu, backends.inputs, backends.samples,
backends.tabu, core."""
