"""Who gets the next round: what an arm is, the one scheduler, and the bandit that it asks.

May import: cpu_reference, _terms, backends, core, presolve, search.plans, search.population."""
