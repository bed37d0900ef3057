"""Cells out of delimited text, workbooks and Parquet, with no regard to what they mean."""
