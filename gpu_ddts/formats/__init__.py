"""Internal: a reader for each file format, and the detection of which one a file needs."""
