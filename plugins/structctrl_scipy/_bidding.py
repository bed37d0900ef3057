"""Some rounds of auction, which spare the first and least selective Dijkstra searches.

All unmatched rows bid at once for their best columns, each as much as leaves its second best no
better. The highest bidder evicts the holder. Every matched row stays content.
"""

from __future__ import annotations

import numpy as np

from structctrl.backends import Floats, Indices, Matching, Pattern, checkpoint

# Bidding can drag on in tiny raises, so it ends after so many rounds, or bids per row at the start.
_MOST_ROUNDS = 150
_MOST_BIDS = 10
# With fewer rows waiting, the calls to NumPy cost more than the searches that they spare.
_FEWEST_BIDDERS = 16


def hold_auction(pattern: Pattern, costs: Floats, columns: Indices) -> Matching:
    """A larger matching than `columns`, and prices to go with it."""
    columns, prices = columns.astype(np.intp), np.zeros(pattern.shape[1])
    holders = np.full(pattern.shape[1] + 1, -1)
    holders[columns] = np.arange(len(columns))
    waiting = np.flatnonzero(columns < 0)
    bids, highest_price = _MOST_BIDS * len(waiting), 4 * costs.max(initial=0.0)
    for _ in range(_MOST_ROUNDS):
        if len(waiting) < _FEWEST_BIDDERS or bids <= 0:
            break
        checkpoint()
        bids -= len(waiting)
        wanted, offers = _bids(pattern, costs, prices, holders, waiting)
        offers = np.clip(offers, prices[wanted], highest_price)
        np.maximum.at(prices, wanted, offers)
        highest = np.flatnonzero(offers == prices[wanted])
        evicted = holders[wanted[highest]]
        holders[wanted[highest]] = waiting[highest]
        # Among equal offers for a column, whichever was written last has won.
        won = holders[wanted[highest]] == waiting[highest]
        evicted = evicted[won & (evicted >= 0)]
        columns[evicted], columns[waiting[highest[won]]] = -1, wanted[highest[won]]
        waiting = np.append(np.delete(waiting, highest[won]), evicted)
    return Matching(columns, prices)


def _bids(
    pattern: Pattern, costs: Floats, prices: Floats, holders: Indices, rows: Indices
) -> tuple[Indices, Floats]:
    """Each row's best column, a free one if it ties, and the most that the row would pay for it."""
    lengths = pattern.indptr[rows + 1] - pattern.indptr[rows]
    bidder = np.repeat(np.arange(len(rows)), lengths)
    entries = np.arange(len(bidder)) + (pattern.indptr[rows] - np.cumsum(lengths) + lengths)[bidder]
    columns = pattern.indices[entries].astype(np.intp)
    priced = costs[entries] + prices[columns]

    least, second = np.full((2, len(rows)), np.inf)
    np.minimum.at(least, bidder, priced)
    ties = np.flatnonzero(priced == least[bidder])
    best = np.empty(len(rows), np.intp)
    for preferred in ties, ties[holders[columns[ties]] < 0]:
        best[bidder[preferred]] = preferred
    priced[best] = np.inf
    np.minimum.at(second, bidder, priced)
    return columns[best], second - costs[entries[best]]
