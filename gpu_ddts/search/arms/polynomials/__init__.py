"""The arms for a polynomial. Each takes its turns a round at a time.

May import: cpu_reference, _terms, backends, core, presolve, search.plans, search.population,
search.scheduling."""
