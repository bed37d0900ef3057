"""The five graph operations and the local search, compiled."""

from structctrl_numba._covering import cheap_covers
from structctrl_numba._maximum import maximum_matching
from structctrl_numba._min_cost import min_cost_matching
from structctrl_numba._traversal import condensation, reachability, strong_components

__all__ = [
    "cheap_covers",
    "condensation",
    "maximum_matching",
    "min_cost_matching",
    "reachability",
    "strong_components",
]
