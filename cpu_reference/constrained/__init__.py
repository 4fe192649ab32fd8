"""Tabu search under linear rows, and the merging of its solutions.

May import: cpu_reference.support."""
