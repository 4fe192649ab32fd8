"""Exact methods for problems that leave nothing to search: tiny ones, and those that presolve solves.

May import: cpu_reference, _terms, core, presolve, subsolvers.seam."""
