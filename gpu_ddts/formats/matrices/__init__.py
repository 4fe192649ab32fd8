"""Files that hold a matrix or its entries: text, numpy, MatrixMarket, COO and JSON.

May import: _errors, _terms, core, formats.common, formats.graphs, formats.python, formats.text."""
