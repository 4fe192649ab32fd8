"""Metropolis annealing: wide, across 64 trajectories, and deep, across the vertices of one.

May import: cpu_reference.support."""
