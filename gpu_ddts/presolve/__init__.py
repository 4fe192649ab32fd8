"""Internal: exact reductions, lifting, and the way from a user's weights to the kernels' integers."""
