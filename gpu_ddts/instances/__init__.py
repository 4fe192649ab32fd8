"""The named benchmarks and their records. The search never imports this package.

May import: cpu_reference, _terms, core."""
