"""The Hungarian method, with a whole forest of augmenting paths for each Dijkstra search."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from structctrl.backends import Floats, Indices, Mask, Pattern, checkpoint
from structctrl_scipy._alternating import Alternating

# A forest that serves less than this share of the unmatched rows may be held up by ties.
_POOR_SHARE = 0.1
# A search has stalled if, at its recent pace, it needs more rounds than this.
_MOST_ROUNDS_AHEAD = 40
_ROUNDING = 4e-15


class Stalled(Exception):
    """Many rows compete for the same few columns, so each round serves only one or two."""


class Market(Alternating):
    """A matching, with column prices and row budgets that prove it cheapest for its rows.

    No entry's cost plus price is below its row's budget, and each matched entry meets the budget
    exactly. The price of an unmatched column never changes.
    """

    def __init__(self, by_column: Any, columns: Indices, prices: Floats) -> None:
        """Start from the costs as a CSC array. Rows that could do better lose their columns."""
        super().__init__(
            Pattern(by_column.indptr, by_column.indices, by_column.shape[::-1]), columns
        )
        self.costs: Floats = by_column.data
        self.column_of_entry = self.by_column.rows.astype(np.intp)
        self.prices = prices.copy()
        self.budgets = np.full(self.row_count, np.inf)
        np.minimum.at(self.budgets, self.row_of_entry, self._priced())
        held = self.heads() == self.column_of_entry
        self.release(self.row_of_entry[held & ~self._tight()])

    def clear(self, *, may_stall: bool) -> bool:
        """Match every row. Return whether that is possible."""
        history = []
        while waiting := len(self.unmatched_nodes()):
            checkpoint()
            history.append(waiting)
            if (
                may_stall
                and len(history) > 3
                and (history[-4] - waiting) * _MOST_ROUNDS_AHEAD < 3 * waiting
            ):
                raise Stalled
            gained = self._augment_cheapest()
            if not gained:
                return False
            if gained < _POOR_SHARE * waiting:
                self.augment_fully(self._tight())
        return True

    def _augment_cheapest(self) -> int:
        """Augment once in each tree of the shortest-path forest, and return how often.

        Returns 0 if some row has no augmenting path at all.
        """
        free = self.free_columns()
        if not len(free):
            return 0
        edges = self._reduced_costs(), self.heads(), self.indptr
        distances, parents, roots = csgraph.dijkstra(
            sparse.csr_array(edges, shape=(self.size, self.size)),
            indices=free,
            min_only=True,
            return_predecessors=True,
        )
        ends = self.unmatched_nodes()
        if np.isinf(distances[ends]).any():
            return 0
        ends = ends[np.argsort(distances[ends], kind="stable")]
        ends = ends[np.unique(roots[ends], return_index=True)[1]]
        # The cap keeps the prices near the answer's cost, where they lose no precision.
        rises = np.minimum(distances, distances[ends].max())
        self.prices += rises[: self.column_count]
        self.budgets += rises.take(self.node_of_row)
        self.augment_forest(parents, ends)
        return len(ends)

    def _tight(self) -> Mask:
        magnitudes = self.costs + np.abs(self.budgets).take(self.row_of_entry)
        tight: Mask = self._reduced_costs() <= _ROUNDING * magnitudes
        return tight

    def _reduced_costs(self) -> Floats:
        reduced: Floats = self._priced() - self.budgets.take(self.row_of_entry)
        return np.maximum(reduced, 0.0, out=reduced)

    def _priced(self) -> Floats:
        return self.costs + self.prices.take(self.column_of_entry)
