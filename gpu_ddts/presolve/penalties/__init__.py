"""Constraints that a model holds as penalties: their detection, lowering and recovery.

May import: cpu_reference, _terms, core, presolve.constraints, presolve.graphs."""
