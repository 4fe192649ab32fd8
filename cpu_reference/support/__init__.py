"""What all kernels share: compiling and caching, vectors, random numbers, the graph, rules and starts.

May import: nothing."""
