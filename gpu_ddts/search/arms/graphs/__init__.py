"""The arms for a graph. Each takes its turns in epochs of several rounds.

May import: cpu_reference, _terms, backends, core, presolve, search.plans, search.population,
search.scheduling."""
