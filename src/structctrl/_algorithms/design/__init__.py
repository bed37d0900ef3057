"""A task becomes a problem for the search, and its solution an answer."""
