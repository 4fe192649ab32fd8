"""Every method of a run other than the rounds: heuristics, exact methods and bounds.

`seam` says what a subsolver is, and each family lists the subsolvers that it has.

May import: nothing."""
