"""Quick heuristics ahead of the rounds: the greedy first answers, and the openings of small problems.

May import: cpu_reference, _terms, backends, core, presolve, search, subsolvers.seam."""
