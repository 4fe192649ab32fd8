"""The bit-sliced population annealer: a word of 512 bits holds one vertex of 512 replicas.

May import: cpu_reference.anneal, cpu_reference.support."""
