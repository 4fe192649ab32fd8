"""What a search works on: a graph, models under rows, both of those, or a polynomial.

May import: cpu_reference, _terms, presolve.constraints, presolve.graphs, presolve.polynomials."""
