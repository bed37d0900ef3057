"""The problem, its reductions, and its best solution so far."""
