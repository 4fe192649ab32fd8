"""The kernels of the odd-cycle relaxation. They run on the host alone.

May import: cpu_reference.support."""
