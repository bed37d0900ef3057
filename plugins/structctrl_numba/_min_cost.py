"""Min-cost matching, warm-started from any matching and any prices."""

from __future__ import annotations

import numpy as np

from structctrl.backends import Floats, Matching, Pattern
from structctrl_numba._compiling import kernel
from structctrl_numba._forest import ROUNDING, Side, match_all
from structctrl_numba._transpose import transposed


def min_cost_matching(
    pattern: Pattern, costs: Floats, start: Matching | None = None
) -> Matching | None:
    (row_count, column_count), dtype = pattern.shape, pattern.indices.dtype
    if not np.diff(pattern.indptr).all():
        return None
    if not row_count:
        return Matching(pattern.indices, np.zeros(column_count))
    costs = np.ascontiguousarray(costs, np.float64)
    by_column, column_costs = transposed(pattern, costs)
    held = np.full(row_count, -1, dtype) if start is None else start.columns.astype(dtype)
    duals = np.zeros(column_count) if start is None or start.prices is None else -start.prices
    rows = Side(pattern.indptr, pattern.indices, costs, held, np.empty(row_count))
    columns = Side(
        by_column.indptr, by_column.indices, column_costs, np.full(column_count, -1, dtype), duals
    )

    _keep_content_rows(rows, columns)
    if not match_all(rows, columns, np.flatnonzero(rows.mate < 0), may_give_up=False):
        return None
    # A column left over from the start may still have a price. It must find a row, or become free.
    overpriced = np.flatnonzero((columns.mate < 0) & (columns.dual < 0))
    match_all(columns, rows, overpriced, may_give_up=True)
    if start is not None and start.drowns(pattern, costs, rows.mate):
        return min_cost_matching(pattern, costs, Matching(start.columns))
    return Matching(rows.mate, np.where(columns.mate < 0, 0.0, np.maximum(-columns.dual, 0.0)))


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
        if paid <= least + ROUNDING * least:
            columns.mate[rows.mate[row]] = row
        else:
            rows.mate[row] = -1
