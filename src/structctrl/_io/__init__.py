"""Files: `read` turns them into systems, and `write` turns results into them."""
