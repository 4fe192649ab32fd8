"""Arrays, frames, graphs, dicts, lists and sums of Z strings as problems.

May import: _arrays, _errors, _terms, core, formats.common."""
