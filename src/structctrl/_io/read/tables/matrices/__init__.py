"""A table as a matrix.

`layout` finds the labels and the values, through `frame` where margins stand around them. `labels`
lines up the rows with the columns, and `doubts` warns of a frame that may be out of place.
"""
