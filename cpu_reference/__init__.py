"""The numba kernels of gpu-ddts. This package is internal: its names may change in any release.

`plain` states each kernel as the paper would. The other modules are tuned, and make the same moves.
"""
