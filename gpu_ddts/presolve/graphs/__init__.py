"""A problem as a signed graph: its encoding, edge list, adjacency, and the one enumerator.

May import: cpu_reference, _terms, core, presolve.scaling."""
