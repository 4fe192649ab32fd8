"""Islands of search on the workers of a Dask cluster. Dask does all scheduling and transport.

May import: _errors, _terms, core, presolve, search."""
