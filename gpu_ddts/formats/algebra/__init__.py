"""LP, MPS and OPB files. Every word of one is understood, or refused with its line.

May import: _errors, _terms, core, formats.common, formats.models."""
