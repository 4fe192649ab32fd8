"""Files that list edges: Gset and its QUBO relatives, edge lists, DIMACS, METIS, GraphML and GML.

May import: _errors, _terms, core, formats.common, formats.python, formats.text."""
