"""What readers share: the user's request, labels, columns, doubts, and the kind of some entries.

May import: _arrays, _errors, _terms, core."""
