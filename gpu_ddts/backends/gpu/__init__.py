"""Internal: the CUDA back end. Only `cupy_driver` touches CuPy; all above it runs on the emulator too."""
