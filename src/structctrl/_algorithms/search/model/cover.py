"""Cover rows: each is a set of items, of which a design must buy so many."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from structctrl._base.pattern import (
    Floats,
    Indices,
    Mask,
    Pattern,
    group_sums,
    marked,
    offsets,
    ranks,
    take_entries,
    take_rows,
)


@dataclass(frozen=True, eq=False)
class CoverRows:
    """The form that every condition takes in the search.

    Attributes:
        pattern: For each row, the items that enter it.
        demands: How many of those each row needs, from 1 up.
    """

    pattern: Pattern
    demands: Indices

    @classmethod
    def of(cls, pattern: Pattern, demand: int = 1) -> CoverRows:
        return cls(pattern, np.full(pattern.shape[0], demand))

    @classmethod
    def stacked(cls, blocks: Sequence[CoverRows], item_count: int) -> CoverRows:
        if len(blocks) == 1:
            return blocks[0]
        none = np.zeros(0, int)
        lengths = np.concatenate([none, *(block.lengths for block in blocks)])
        items = np.concatenate([none, *(block.pattern.indices for block in blocks)])
        demands = np.concatenate([none, *(block.demands for block in blocks)])
        return cls(Pattern(offsets(lengths), items, (len(lengths), item_count)), demands)

    def __len__(self) -> int:
        return self.pattern.shape[0]

    @property
    def lengths(self) -> Indices:
        return np.diff(self.pattern.indptr)

    @cached_property
    def is_disjoint(self) -> bool:
        """Whether each row needs one item, and no item enters two. Its cheapest then serves it."""
        most_entered = np.bincount(self.pattern.indices).max(initial=0)
        return bool(most_entered <= 1 and self.demands.max(initial=1) == 1)

    @cached_property
    def matrix(self) -> Any:
        return self.pattern.to_scipy()

    @property
    def _is_sparse(self) -> bool:
        """With fewer entries than items, a product with the matrix mostly converts its vector."""
        return self.pattern.size < self.pattern.shape[1]

    def hits(self, bought: Mask) -> Indices:
        """How many of the bought items enter each row."""
        if self._is_sparse:
            return np.bincount(self.pattern.rows[bought[self.pattern.indices]], minlength=len(self))
        return np.asarray(self.matrix @ bought, np.int64)

    def surplus(self, bought: Mask) -> Indices:
        """How many items each row has beyond its demand; negative where it falls short."""
        return self.hits(bought) - self.demands

    def summed_per_item(self, row_values: Floats) -> Floats:
        if self._is_sparse:
            rows = self.pattern
            return group_sums(rows.indices, row_values[rows.rows], rows.shape[1])
        sums: Floats = self.matrix.T @ row_values
        return sums

    def take(self, rows: Indices) -> CoverRows:
        return CoverRows(take_rows(self.pattern, rows)[0], self.demands[rows])

    def left_by(self, bought: Mask, usable: Mask) -> tuple[CoverRows, Indices, Indices]:
        """What is still needed beyond `bought`, as rows over the other `usable` items alone.

        Returns:
            Those rows, the row that each one was, and the item that each column was.
        """
        shortfall = -self.surplus(bought)
        rows = np.flatnonzero(shortfall > 0)
        short = take_rows(self.pattern, rows)[0]
        short = take_entries(short, (usable & ~bought)[short.indices])
        present = marked(short.indices, len(bought))
        items = np.flatnonzero(present)
        left = Pattern(short.indptr, ranks(present)[short.indices], (len(rows), len(items)))
        return CoverRows(left, shortfall[rows]), rows, items
