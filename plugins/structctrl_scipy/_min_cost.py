"""Min-cost matching.

SciPy's own `min_weight_full_bipartite_matching` is about quadratic, drops zero costs, and first
calls a matcher that can take exponential time. So this builds on its Dijkstra search instead.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from scipy import sparse

from structctrl.backends import Floats, Indices, Matching, Pattern
from structctrl_scipy._bidding import hold_auction
from structctrl_scipy._market import Market, Stalled

_BITS_PER_PHASE = 3
_MANTISSA_BITS = 53


def min_cost_matching(
    pattern: Pattern, costs: Floats, start: Matching | None = None
) -> Matching | None:
    if not np.diff(pattern.indptr).all():
        return None
    start = start or Matching(np.full(pattern.shape[0], -1))
    if start.prices is None:
        start = hold_auction(pattern, costs, start.columns)
    try:
        found = _solve(pattern, costs, start, may_stall=True)
    except Stalled:
        return _solve_by_scaling(pattern, costs, Matching(start.columns))
    if found is not None and start.drowns(pattern, costs, found.columns):
        return min_cost_matching(
            pattern, costs, Matching(start.columns, np.zeros(pattern.shape[1]))
        )
    return found


def _solve_by_scaling(pattern: Pattern, costs: Floats, start: Matching) -> Matching | None:
    """Refine the costs bit by bit. Coarse ones have many ties, which one maximum flow settles."""
    coarse: Matching | None = start
    for bits in range(1, _MANTISSA_BITS, _BITS_PER_PHASE):
        mantissas, exponents = np.frexp(costs)
        rounded = np.ldexp(np.floor(np.ldexp(mantissas, bits)), exponents - bits)
        coarse = coarse and _solve(pattern, rounded, coarse, may_stall=False)
        if coarse is None or np.array_equal(rounded, costs):
            return coarse
        if 2**bits * 16 > pattern.shape[0]:
            with suppress(Stalled):
                return _solve(pattern, costs, coarse, may_stall=True)
    return coarse and _solve(pattern, costs, coarse, may_stall=False)


def _solve(pattern: Pattern, costs: Floats, start: Matching, *, may_stall: bool) -> Matching | None:
    prices = np.zeros(pattern.shape[1]) if start.prices is None else start.prices
    market = Market(pattern.to_scipy(costs).tocsc(), start.columns, prices)
    if not market.clear(may_stall=may_stall):
        return None
    if not market.prices[market.free_columns()].any():
        return Matching(market.columns, market.prices)

    # A column left over from the start still has a price. It must find a row, or become free.
    # That is the same problem with the sides swapped, and an extra row for each column to idle on.
    rows, columns = pattern.shape
    idle = np.arange(columns)
    entries = np.append(costs, np.zeros(columns)), np.append(pattern.indices, idle)
    swapped = sparse.csc_array((*entries, np.append(pattern.indptr, pattern.size + 1 + idle)))
    holders = rows + idle
    holders[market.columns] = np.arange(rows)
    market = Market(swapped, holders, np.append(-market.budgets, np.zeros(columns)))
    market.clear(may_stall=may_stall)
    matched: Indices = np.argsort(market.columns)[:rows]
    return Matching(matched, np.where(market.columns < rows, np.maximum(-market.budgets, 0.0), 0.0))
