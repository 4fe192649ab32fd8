"""Internal: islands of search on the workers of a Dask cluster. Dask does all scheduling and transport."""
