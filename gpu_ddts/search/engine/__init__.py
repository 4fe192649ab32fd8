"""The round loop, its state and revision, and the search on this machine.

May import: cpu_reference, _errors, _terms, backends, core, presolve, search.arms, search.plans,
search.population, search.scheduling."""
