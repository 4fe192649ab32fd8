"""Annealing on cached fields and simulated bifurcation, which share a matrix of bytes.

May import: cpu_reference.support."""
