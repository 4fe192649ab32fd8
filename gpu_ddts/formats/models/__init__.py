"""Models with variables and rows: LP, MPS, OPB, QPLIB, dimod's, and the rows that a user states.

May import: _errors, _terms, core, formats.common, formats.python, formats.text."""
