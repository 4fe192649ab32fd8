"""Files of clauses, and tables of terms of any degree.

May import: _errors, _terms, core, formats.common, formats.models, formats.python."""
