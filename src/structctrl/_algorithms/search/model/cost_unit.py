"""Costs that are multiples of one unit, such as cents, let a lower bound round up."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from structctrl._base.pattern import Floats

_MOST_UNITS = 1e9
_ROUNDING = 1e-13


def common_unit(costs: Floats) -> float:
    """The largest number of which every cost is a whole multiple, or 0 if none is of use."""
    positive = costs[costs > 0]
    if not len(positive):
        return 0.0
    least, parts = float(positive.min()), 1
    while least / parts * _MOST_UNITS >= positive.max():
        multiples = positive / (least / parts)
        uneven = np.abs(multiples - np.rint(multiples)) > _ROUNDING * multiples
        if not uneven.any():
            return least / parts
        finer = Fraction(multiples[uneven.argmax()]).limit_denominator(10**5).denominator
        if finer == 1:
            break
        parts *= finer
    return 0.0


def whole_units(gaps: Floats, unit: float, noise: float) -> Floats:
    """The most that can be gained within these gaps, each known to within `noise`."""
    return np.floor((gaps + noise) / unit) * unit if unit > noise else gaps
