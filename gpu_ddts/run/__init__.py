"""One run, from a user's problem to a result: preparation, clock, incumbent and checkpoints."""
