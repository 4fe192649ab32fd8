"""Constrained trajectories on each device: a tabu search under rows.

May import: cpu_reference, _terms, backends.contract, backends.gpu, backends.inputs, backends.samples, core,
presolve."""
