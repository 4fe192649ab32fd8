"""Bit-sliced populations on each device: 512 replicas that are annealed and selected together.

May import: cpu_reference, _terms, backends.contract, backends.gpu, backends.inputs, backends.samples,
core."""
