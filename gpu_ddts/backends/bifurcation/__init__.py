"""Simulated bifurcation on each device.

May import: cpu_reference, _terms, backends.contract, backends.dense_annealing, backends.gpu, backends.inputs,
backends.samples, core."""
