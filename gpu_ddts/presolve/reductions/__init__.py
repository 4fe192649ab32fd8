"""Exact rules that shrink a graph, and the lifting of solutions across them.

May import: cpu_reference, _terms, presolve.graphs, presolve.scaling."""
