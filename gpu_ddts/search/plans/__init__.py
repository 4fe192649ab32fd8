"""What plans are made of: rules, temperatures, styles, and the sizing of rounds.

May import: cpu_reference, _terms, backends, core, presolve."""
