"""Files to systems.

`loading` is the way in. It opens a file as a `source`, asks the `catalogue` which format
recognises it, and hands it to that format's module in `formats`, which returns a `network`. Edge
lists, matrices, `links`, costs and `lists` of names share the `tables` package.
"""

from structctrl._io.read.files import opened, read_text
from structctrl._io.read.links import costs_from
from structctrl._io.read.lists import names_from, pairs_from
from structctrl._io.read.loading import Loaded, load, read
from structctrl._io.read.names import LabelFinder
from structctrl._io.read.options import Options

__all__ = [
    "LabelFinder",
    "Loaded",
    "Options",
    "costs_from",
    "load",
    "names_from",
    "opened",
    "pairs_from",
    "read",
    "read_text",
]
