"""The mathematics, on index arrays. It sees backends only through `Graphs`, and no labels.

It speaks of inputs throughout: outputs are the same problem on the transposed system.
docs/methods.md explains the methods that these modules implement.
"""
