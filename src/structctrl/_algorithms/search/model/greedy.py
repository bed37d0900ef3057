"""The Lagrangian greedy cover (Caprara, Fischetti and Toth, 1999), many items at a time."""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.search.model.cover import CoverRows
from structctrl._base.pattern import (
    Floats,
    Indices,
    Mask,
    Pattern,
    group_sums,
    least_in_groups,
    marked,
    places_in_groups,
    take_entries,
)

# Past these rounds, items that share a row are bought together. Only long chains get so far.
_MOST_CAREFUL_ROUNDS = 300
_MOST_PRUNING_ROUNDS = 50


def filled(covers: CoverRows, bought: Mask, usable: Mask, costs: Floats, discounts: Floats) -> Mask:
    """`bought`, with enough `usable` items added to meet every row.

    An item's score only worsens as others are bought. So one that scores best in all its rows
    would be the greedy choice in its turn, and each round buys all of those at once.
    """
    left, rows, items = covers.left_by(bought, usable)
    # Ties fall in a scrambled order. In the given one, a path would take a round for each item.
    order = np.random.default_rng(0).permutation(len(items))
    items[order] = items.copy()
    entries = left.pattern
    entries = Pattern.from_entries(entries.rows, order[entries.indices], entries.shape)
    row, item = entries.rows.astype(np.intp), entries.indices.astype(np.intp)
    shortfall = left.demands
    costs, discounts, bought = costs[items], discounts[rows], bought.copy()
    rounds = 0
    while len(row):
        counts = np.bincount(item, minlength=len(items))
        scores = _scores(costs - group_sums(item, discounts[row], len(items)), counts)
        favourites = least_in_groups(row, scores[item], len(rows))
        wins = np.bincount(item[favourites[favourites >= 0]], minlength=len(items))
        rounds += 1
        chosen = (wins > 0) & ((wins == counts) | (rounds > _MOST_CAREFUL_ROUNDS))
        bought[items[chosen]] = True
        taken = chosen[item]
        shortfall = shortfall - np.bincount(row[taken], minlength=len(rows))
        remain = (shortfall > 0)[row] & ~taken
        row, item = row[remain], item[remain]
    return bought


def _scores(net_costs: Floats, counts: Indices) -> Floats:
    return np.where(net_costs > 0, net_costs / np.maximum(counts, 1), net_costs * counts)


def pruned(covers: CoverRows, bought: Mask, needed: Mask, costs: Floats) -> Mask:
    """`bought`, less the items that neither `needed` nor any row calls for, the dearest first."""
    surplus, redundant, bought = covers.surplus(bought), bought & ~needed, bought.copy()
    entering = take_entries(covers.pattern, redundant[covers.pattern.indices])
    row, item = entering.rows, entering.indices
    scrambled = np.random.default_rng(0).random(len(costs))
    order = np.lexsort((scrambled[item], -costs[item], row))
    row, item = row[order], item[order]
    for _ in range(_MOST_PRUNING_ROUNDS):
        redundant &= ~marked(item[surplus[row] <= 0], len(costs))
        if not redundant.any():
            break
        row, item = row[redundant[item]], item[redundant[item]]
        # No row lets go of more than its surplus in one round.
        dropped = redundant & ~marked(item[places_in_groups(row) >= surplus[row]], len(costs))
        surplus = surplus - np.bincount(row[dropped[item]], minlength=len(surplus))
        bought &= ~dropped
        redundant &= ~dropped
    return bought
