"""Internal: the semidefinite upper bound on a cut."""
