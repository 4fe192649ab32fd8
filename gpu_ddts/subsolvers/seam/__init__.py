"""What a subsolver is, what it hands to its run, and what it may ask of that run.

May import: _terms, certificates.proof, core, presolve."""
