"""A table as an edge list."""
