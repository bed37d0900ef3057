"""A min-cost matching together with a lower bound that does not take the backend's word."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from structctrl._algorithms.structure.offer import TOLERANCE, Uncontrollable
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import Floats, Indices, Pattern, marked, row_minima, take_rows
from structctrl.backends._graphs import Graphs
from structctrl.backends._protocols import Matching

_ROUNDING = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Assignment:
    """A matching of every row, and the dual values that certify it.

    Attributes:
        held: The entry that each row holds.
        columns: The column of that entry.
        prices: A price >= 0 for each column.
        bound: No matching of every row costs less.
    """

    held: Indices
    columns: Indices
    prices: Floats
    bound: float

    def as_start(self) -> Matching:
        return Matching(self.columns, self.prices)


def assign(pattern: Pattern, costs: Floats, start: Matching, graphs: Graphs) -> Assignment:
    """Match every row at least cost.

    By weak duality, any prices give a bound: the matching's cost, less what each row would save
    by taking its entry of least cost plus price, less the prices of unused columns.
    """
    if not pattern.shape[0]:
        return Assignment(np.zeros(0, int), np.zeros(0, int), np.zeros(pattern.shape[1]), 0.0)
    found = graphs.min_cost_matching(pattern, costs, start)
    if found is None:
        raise Uncontrollable
    matching, held = found
    prices = _least_prices(pattern, costs, held) if matching.prices is None else matching.prices
    priced = prices.take(pattern.indices)
    priced += costs
    paid = priced[held]
    savings = paid - row_minima(pattern, priced)
    unused = ~marked(matching.columns, pattern.shape[1])
    bound = costs[held].sum() - savings.sum() - prices[unused].sum()
    bound -= _ROUNDING * paid.sum()  # High prices can hide a saving in their last digit.
    return Assignment(held, matching.columns, prices, float(bound))


def _least_prices(pattern: Pattern, costs: Floats, held: Indices) -> Floats:
    """The lowest prices at which no row prefers another entry, by Bellman-Ford."""
    total = costs[held].sum()
    negligible = TOLERANCE * total / (4 * len(held))
    columns = pattern.indices[held]
    prices = np.zeros(pattern.shape[1])
    rows = np.arange(len(held))
    # The rounds and the prices stay within these limits unless a cheaper matching exists.
    for _ in range(len(held)):
        checkpoint()
        part, entries = take_rows(pattern, rows)
        wanted = (costs[held[rows]] + prices[columns[rows]])[part.rows] - costs[entries]
        too_cheap = wanted > prices[part.indices] + negligible
        if not too_cheap.any() or wanted.max() > 2 * total:
            break
        np.maximum.at(prices, part.indices[too_cheap], wanted[too_cheap])
        rows = np.flatnonzero(marked(part.indices[too_cheap], len(prices))[columns])
    return prices
