"""From a model above degree 2 to one polynomial in integers, in which its rows are terms too.

May import: cpu_reference, _errors, _terms, core, presolve.constraints, presolve.scaling."""
