"""One run, from a user's problem to a result: its steps, exact solvers, incumbent and checkpoints.

May import: cpu_reference, _errors, _result, _terms, backends, checkpoints, cluster, core, mip, presolve,
proofs, relaxation, search."""
