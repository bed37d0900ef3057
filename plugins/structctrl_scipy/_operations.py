"""The five operations, on `scipy.sparse.csgraph`."""

from structctrl_scipy._maximum import maximum_matching
from structctrl_scipy._min_cost import min_cost_matching
from structctrl_scipy._traversal import condensation, reachability, strong_components

__all__ = [
    "condensation",
    "maximum_matching",
    "min_cost_matching",
    "reachability",
    "strong_components",
]
