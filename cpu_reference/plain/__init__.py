"""Each kernel as the paper would state it, with no data structure. The tuned kernels are held to these."""
