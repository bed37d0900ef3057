"""A table as an edge list.

`layout` finds the header and, through `end_headings` and `end_columns`, the columns of the ends.
`lookalikes` refuses what is no edge list, and `ends` reads the edges. `declarations` and `absent`
then change them as the file asks, and `doubts` and `row_doubts` warn where a guess may be wrong.
"""
