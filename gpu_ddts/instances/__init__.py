"""Internal: the named benchmarks and their records. The search never imports this package."""
