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
# Prices are estimated where rows have this many entries, and this share of the bidders is left.
_DENSE, _STUCK_SHARE = 64, 0.1
# The last phase's overbid is as small as a rounding error, so that it leaves true ties settled.
_SCALING_PHASES, _SCALING_FACTOR = 21, 5


def hold_auction(rows: Side, columns: Side) -> None:
    """Match more rows and raise prices. Duals, and whether rows are content, need a fresh look."""
    bidders, dearest = np.count_nonzero(rows.mate < 0), rows.costs.max()
    left = _bid_in_rounds(rows, columns, 0.0, 4 * dearest, _MOST_ROUNDS)
    if len(rows.indices) >= _DENSE * len(rows.mate) and left > _STUCK_SHARE * bidders:
        _estimate_prices(rows, columns, dearest)


def _estimate_prices(rows: Side, columns: Side, dearest: float) -> None:
    """Find nearly right prices by overbidding, in ever smaller steps (Bertsekas's scaling).

    Where all rows of a dense graph want the same columns, each search would read all of it.
    """
    unused = len(columns.mate) - len(rows.mate)
    overbid = dearest - rows.costs.min()
    for _ in range(_SCALING_PHASES):
        overbid /= _SCALING_FACTOR
        rows.mate[:], columns.mate[:] = -1, -1
        _bid_in_rounds(rows, columns, overbid, 16 * dearest, 10 * _MOST_ROUNDS)
        # So many columns will stay unmatched, and those must end up free.
        level = np.partition(-columns.dual, max(unused, 0))[max(unused, 0)]
        np.minimum(columns.dual + level, 0.0, out=columns.dual)


def _bid_in_rounds(
    rows: Side, columns: Side, overbid: float, highest_price: float, rounds: int
) -> int:
    """Return how many rows are left unmatched."""
    queue = np.flatnonzero(rows.mate < 0).astype(rows.mate.dtype)
    bids = _MOST_BIDS * len(queue) * rounds // _MOST_ROUNDS
    for _ in range(rounds):
        if not len(queue) or bids <= 0:
            break
        checkpoint()
        bids -= len(queue)
        queue = queue[: _bid(rows, columns, queue, overbid, highest_price)]
    rows.mate[queue] = -1
    return len(queue)


@kernel
def _bid(rows: Side, columns: Side, queue: Indices, overbid: float, highest_price: float) -> int:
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
        columns.dual[column] = max(rows.costs[best] - second - overbid, -highest_price)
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
