"""The loop that adds rows as they are violated, and what conditions build those rows from."""
