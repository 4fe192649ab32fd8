"""From rows to the model of the constrained kernel: integer rows, their presolve, groups and slack.

May import: cpu_reference, _terms, core."""
