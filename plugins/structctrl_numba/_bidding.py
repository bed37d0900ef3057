"""Some rounds of auction, which match most rows far more cheaply than a search each would.

A row takes its best column, evicts the holder, and raises the price until its second best is as
good. Every matched row stays content, so the searches can go on from there. Jonker and Volgenant
call this augmenting row reduction.
"""

from __future__ import annotations

import numpy as np

from structctrl.backends import Indices, checkpoint
from structctrl_numba._compiling import AHEAD, kernel, prefetch, step
from structctrl_numba._forest import Side

# Bidding can drag on in tiny raises, so it ends after so many rounds, or bids per row at the start.
_MOST_ROUNDS = 100
_MOST_BIDS = 12


def hold_auction(rows: Side, columns: Side) -> None:
    """Match more rows and raise prices. The rows' duals are left out of date."""
    queue = np.flatnonzero(rows.mate < 0).astype(rows.mate.dtype)
    bids, highest_price = _MOST_BIDS * len(queue), 4 * rows.costs.max()
    for _ in range(_MOST_ROUNDS):
        if not len(queue) or bids <= 0:
            break
        checkpoint()
        bids -= len(queue)
        queue = queue[: _bid(rows, columns, queue, highest_price)]
    rows.mate[queue] = -1


@kernel
def _bid(rows: Side, columns: Side, queue: Indices, highest_price: float) -> int:
    """Let each row in `queue` bid once. Put the evicted rows at its start, and count them."""
    evicted = 0
    for place in range(len(queue)):
        _look_ahead(rows, columns, queue, place)
        row = queue[place]
        best, least, second = 0, np.inf, np.inf
        for entry in range(rows.indptr[row], rows.indptr[row + 1]):
            priced = rows.costs[entry] - columns.dual[rows.indices[entry]]
            second = min(second, max(priced, least))
            best = entry if priced < least else best
            least = min(least, priced)
        if least == second:
            best = _break_tie(rows, columns, row, best, least)
        column = rows.indices[best]
        columns.dual[column] = max(rows.costs[best] - second, -highest_price)
        queue[evicted] = columns.mate[column]
        evicted += columns.mate[column] >= 0
        columns.mate[column], rows.mate[row] = row, column
    return evicted


@step
def _break_tie(rows: Side, columns: Side, row: int, best: int, least: float) -> int:
    """Prefer a free column, and then any but the one that the row has just lost."""
    for entry in range(best, rows.indptr[row + 1]):
        column = rows.indices[entry]
        if rows.costs[entry] - columns.dual[column] == least:
            if columns.mate[column] < 0:
                return entry
            best = best if column == rows.mate[row] else entry
    return best


@step
def _look_ahead(rows: Side, columns: Side, queue: Indices, place: int) -> None:
    if place + 3 * AHEAD < len(queue):
        prefetch(rows.indptr, queue[place + 3 * AHEAD])
        prefetch(rows.indices, rows.indptr[queue[place + 2 * AHEAD]])
        prefetch(rows.costs, rows.indptr[queue[place + 2 * AHEAD]])
        begin, end = rows.indptr[queue[place + AHEAD]], rows.indptr[queue[place + AHEAD] + 1]
        for entry in range(begin, min(end, begin + AHEAD)):
            prefetch(columns.dual, rows.indices[entry])
            prefetch(columns.mate, rows.indices[entry])
