"""Descent to a local optimum, which gives a run its first answer. Each kernel makes one sweep, so that its
caller can stop between two. They run on the host alone.

May import: cpu_reference.constrained, cpu_reference.polynomial, cpu_reference.support."""
