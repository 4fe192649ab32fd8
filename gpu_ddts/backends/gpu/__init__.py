"""What all CUDA kernels share. Only `cupy_driver` touches CuPy; all above it runs on the emulator too.

May import: _errors, _terms, backends.contract, backends.cpu, backends.registry, backends.samples."""
