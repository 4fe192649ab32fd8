"""The solvers and tools that gpu-ddts is compared with.

Each is called from one place, and imported on use.
"""
