"""A table of links, costs or names, whose columns go by their headings."""
