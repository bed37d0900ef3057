"""Files to systems.

`loading` is the way in. It opens a `source`, asks the `catalogue` which format recognises it,
and hands it to that format's module in `formats`, which returns a `network`. Edge lists,
matrices, `links` and costs share the `tables` package.
"""

from structctrl._io.read.links import read_costs
from structctrl._io.read.loading import Loaded, load, read
from structctrl._io.read.names import resolve_names
from structctrl._io.read.source import read_text

FORMATS = ("edgelist", "matrix", "sif", "pajek", "gml", "graphml", "mtx", "npz", "mat", "matpower")

__all__ = ["FORMATS", "Loaded", "load", "read", "read_costs", "read_text", "resolve_names"]
