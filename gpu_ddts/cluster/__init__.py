"""Islands of search on the workers of a Dask cluster. Dask does all scheduling and transport.

May import: cpu_reference, _errors, backends, core, presolve, search.
"""
