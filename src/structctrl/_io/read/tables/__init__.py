"""Rows of cells from delimited text or a workbook, and what those rows hold."""
