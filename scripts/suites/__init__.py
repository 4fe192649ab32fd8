"""The benchmarks.

Each module is a suite of `bench.py`: its docstring says what it measures, and `main` runs it.
"""
