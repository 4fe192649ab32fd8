"""Checkpoint files of every released version. docs/checkpoints.md has the schema.

May import: cpu_reference, _errors, _result, _terms, backends, core, presolve, search."""
