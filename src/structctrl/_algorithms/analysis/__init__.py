"""What a network is like, with no search: roles, dimension, drivers and purposes."""
