"""The columns of large delimited text, through NumPy."""
