"""Arrays, frames, graphs, dicts and lists as problems.

May import: _errors, _terms, core, formats.common."""
