"""Problems for benchmarks and tests, generated from a seed or built from public files."""
