"""The ways to spend a round. Each kind of problem has a package of them, whose `lineup` lists its arms.

May import: cpu_reference, _terms, backends, search.plans, search.scheduling."""
