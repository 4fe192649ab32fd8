"""The numba kernels of gpu-ddts. This package is internal: its names may change in any release.

May import: nothing."""
