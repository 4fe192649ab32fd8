"""One run, from a user's problem to a result. `job` takes its steps, and `monitor` holds what it has found.

May import: cpu_reference, _errors, _result, _terms, backends, certificates, checkpoints, cluster, core,
families, presolve, search, subsolvers."""
