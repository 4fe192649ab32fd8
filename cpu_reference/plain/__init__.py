"""Each kernel as a paper would state it, with no data structure. The tuned and CUDA forms are held to these.

May import: cpu_reference.anneal, cpu_reference.constrained, cpu_reference.dense, cpu_reference.lanes,
cpu_reference.polynomial, cpu_reference.sliced, cpu_reference.support."""
