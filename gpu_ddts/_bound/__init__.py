"""The semidefinite upper bound on a cut."""
