"""What all CUDA kernels share. Only `installation` and `cupy_driver` touch CuPy.

May import: _errors, _terms, backends.contract, backends.cpu, backends.registry, backends.samples."""
