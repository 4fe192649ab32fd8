"""What readers share: the user's request, labels, columns, and which kind of problem some entries are.

May import: _errors, _terms, core."""
