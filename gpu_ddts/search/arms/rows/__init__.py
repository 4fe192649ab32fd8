"""The arms for models with rows. Each takes its turns a round at a time.

May import: cpu_reference, _terms, backends, core, presolve, search.arms.graphs, search.plans,
search.population, search.scheduling."""
