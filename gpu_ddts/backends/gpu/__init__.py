"""What all CUDA kernels share. Only `installation` and `cupy_driver` touch CuPy.

May import: cpu_reference, _errors, _terms, backends.contract, backends.cpu, backends.inputs,
backends.registry, backends.samples."""
