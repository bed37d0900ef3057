"""What every table is made of: rows, columns, numbers, headings, and tests on rows."""
