"""Files to systems.

`loading` is the way in. It opens a `source`, asks `detection` for the format, and hands the
source to that format's module in `formats`, which returns a `network`. Edge lists, matrices,
`links` and costs share the `tables` package. A format's module is imported on first use.
"""

from structctrl._io.read.detection import FORMATS
from structctrl._io.read.links import read_costs
from structctrl._io.read.loading import Loaded, load, read
from structctrl._io.read.names import resolve_names
from structctrl._io.read.source import read_text

__all__ = ["FORMATS", "Loaded", "load", "read", "read_costs", "read_text", "resolve_names"]
