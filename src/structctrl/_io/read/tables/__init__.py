"""Tables: getting the cells out of a file, and saying what they mean.

`containers` turns delimited text, a sheet or Parquet into the `Table` of `cells`, with the help of
`scanning` for large text. `edges`, `matrices` and `records` each give a table one meaning, and
`kinds` decides which of the first two a network's file has.

A layout is judged from `Table.sample`, the first rows. Only then is the whole file read, as a
`Grid` of just the columns that are needed.
"""
