"""A table as a matrix."""
