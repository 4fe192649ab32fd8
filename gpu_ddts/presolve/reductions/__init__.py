"""Exact rules that shrink a graph, and the lifting of solutions across them.

May import: cpu_reference, _terms, core, presolve.graphs, presolve.scaling."""
