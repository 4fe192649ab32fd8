"""The kernels of variable elimination and of branch and bound. They run on the host alone.

May import: cpu_reference.polynomial, cpu_reference.support."""
