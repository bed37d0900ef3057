"""The five operations, on rustworkx."""

from structctrl_rustworkx._matching import maximum_matching, min_cost_matching
from structctrl_rustworkx._traversal import condensation, reachability, strong_components

__all__ = [
    "condensation",
    "maximum_matching",
    "min_cost_matching",
    "reachability",
    "strong_components",
]
