"""From bytes to lines to a table of fields, and the recognition of formats that are not read.

May import: _errors, _terms, core, formats.common."""
