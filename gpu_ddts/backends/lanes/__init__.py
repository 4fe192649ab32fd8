"""Annealing on byte lanes on each device: 64 lanes at a time, on any weights, and on any graph of a plan's.

May import: cpu_reference, _terms, backends.contract, backends.gpu, backends.inputs, backends.samples,
core."""
