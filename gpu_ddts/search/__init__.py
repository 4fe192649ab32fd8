"""Internal: the host's side of the search. It sees an integer graph, and never a name or a record."""
