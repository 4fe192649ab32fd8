"""Files of clauses, tables of terms of any degree, and sums of Z strings.

May import: _errors, _terms, core, formats.common, formats.models, formats.python, formats.text."""
