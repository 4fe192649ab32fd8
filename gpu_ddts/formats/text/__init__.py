"""From bytes to lines, fields and literals; what comments declare; and the formats that are not read.

May import: _errors, _terms, core, formats.common."""
