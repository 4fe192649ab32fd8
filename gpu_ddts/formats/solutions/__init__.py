"""Solutions as users hand them over: result files, values in order, and what other solvers write.

May import: _errors, _result, _terms, core, formats.common, formats.matrices, formats.text."""
