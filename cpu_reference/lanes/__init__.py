"""The annealer for any weights: a vector of 64 bytes holds one vertex of 64 lanes.

May import: cpu_reference.support."""
