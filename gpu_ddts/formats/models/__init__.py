"""Models with variables and rows: from any statement of one, QPLIB, dimod's, Qiskit's, and a user's rows.

May import: _arrays, _errors, _terms, core, formats.common, formats.python, formats.text."""
