"""The five graph operations, on `scipy.sparse.csgraph`, and the integer program, on HiGHS."""

from structctrl_scipy._highs import integer_program
from structctrl_scipy._maximum import maximum_matching
from structctrl_scipy._min_cost import min_cost_matching
from structctrl_scipy._traversal import condensation, reachability, strong_components

__all__ = [
    "condensation",
    "integer_program",
    "maximum_matching",
    "min_cost_matching",
    "reachability",
    "strong_components",
]
