"""Tabu search on a graph, on each device: a start from the elites, and then the search.

May import: cpu_reference, _terms, backends.contract, backends.gpu, backends.inputs, backends.registry,
backends.samples, core."""
