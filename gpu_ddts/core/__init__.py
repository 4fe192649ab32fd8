"""Internal: what every layer shares. It knows nothing of formats, presolve or search."""
