"""Who gets the next round: the one bandit, and the strategies that ask it.

May import: cpu_reference, _terms, backends, search.arms, search.plans, search.population."""
