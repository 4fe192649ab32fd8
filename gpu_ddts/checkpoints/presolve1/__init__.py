"""Presolve as it was when checkpoint 1 was released. It alone can lift such a file's elites.

It is frozen: never change what it computes, and never make it share code with `gpu_ddts.presolve`.
"""
