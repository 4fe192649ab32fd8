"""Models with variables and rows: from any statement of one, QPLIB, dimod's, and the rows that a user states.

May import: _errors, _terms, core, formats.common, formats.python, formats.text."""
