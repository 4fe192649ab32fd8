"""Constrained anneals on each device: sweeps of moves that cost only what they touch.

May import: cpu_reference, _terms, backends.constrained, backends.contract, backends.gpu, backends.inputs,
backends.samples, core."""
