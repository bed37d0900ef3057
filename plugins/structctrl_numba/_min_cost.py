"""Min-cost matching, warm-started from any matching and any prices."""

from __future__ import annotations

from functools import cache

import numpy as np

from structctrl.backends import Floats, Indices, Matching, Pattern
from structctrl_numba._bidding import hold_auction
from structctrl_numba._compiling import kernel
from structctrl_numba._forest import ROUNDING, Side, match_all
from structctrl_numba._transpose import transposed


def min_cost_matching(
    pattern: Pattern, costs: Floats, start: Matching | None = None
) -> Matching | None:
    if not np.diff(pattern.indptr).all():
        return None
    if not pattern.shape[0]:
        return Matching(pattern.indices, np.zeros(pattern.shape[1]))
    costs = np.ascontiguousarray(costs, np.float64)
    start = start or Matching(np.full(pattern.shape[0], -1))
    found = _solve(pattern, costs, start.columns, start.prices)
    if found and (
        start.drowns(pattern, costs, found.columns) or found.drowns(pattern, costs, found.columns)
    ):
        return _solve(pattern, costs, start.columns, np.zeros(pattern.shape[1]))
    return found


def _solve(
    pattern: Pattern, costs: Floats, held: Indices, prices: Floats | None
) -> Matching | None:
    """Solve from a matching and prices. Without prices, an auction makes some first."""
    (row_count, column_count), dtype = pattern.shape, pattern.indices.dtype
    holders = np.full(column_count, -1, dtype)
    duals = np.zeros(column_count) if prices is None else -prices
    rows = Side(pattern.indptr, pattern.indices, costs, held.astype(dtype), np.empty(row_count))
    columns = Side(np.zeros(0, dtype), np.zeros(0, dtype), np.zeros(0), holders, duals)

    @cache
    def columns_with_entries() -> Side:
        by_column, column_costs = transposed(pattern, costs)
        return Side(by_column.indptr, by_column.indices, column_costs, holders, duals)

    _keep_content_rows(rows, columns)
    if prices is None:
        hold_auction(rows, columns)
        _keep_content_rows(rows, columns)
    unmatched = np.flatnonzero(rows.mate < 0)
    if not match_all(rows, columns, columns_with_entries, unmatched, may_give_up=False):
        return None
    # A column left over from the start may still have a price. It must find a row, or become free.
    if len(overpriced := np.flatnonzero((holders < 0) & (duals < 0))):
        match_all(columns_with_entries(), rows, lambda: rows, overpriced, may_give_up=True)
    return Matching(rows.mate, np.where(holders < 0, 0.0, np.maximum(-duals, 0.0)))


@kernel
def _keep_content_rows(rows: Side, columns: Side) -> None:
    """Set each row's dual to its least cost plus price, and unmatch it if it pays more."""
    for row in range(len(rows.mate)):
        least, paid = np.inf, np.inf
        for entry in range(rows.indptr[row], rows.indptr[row + 1]):
            priced = rows.costs[entry] - columns.dual[rows.indices[entry]]
            least = min(least, priced)
            paid = priced if rows.indices[entry] == rows.mate[row] else paid
        rows.dual[row] = least
        if rows.mate[row] >= 0:
            is_content = paid <= least + ROUNDING * least
            columns.mate[rows.mate[row]] = row if is_content else -1
            rows.mate[row] = rows.mate[row] if is_content else -1
