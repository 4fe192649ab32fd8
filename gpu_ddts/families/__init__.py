"""The families of problem. Each names its presolve, formulations and subsolvers, and `choice` lists them.

May import: _errors, _terms, core, presolve, search, subsolvers."""
