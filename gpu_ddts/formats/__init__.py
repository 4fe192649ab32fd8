"""From a file or a Python object to a model. `detect` finds a file's format, and lists the readers.

May import: _errors, core."""
