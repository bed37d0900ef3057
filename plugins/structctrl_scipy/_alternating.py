"""A bipartite graph with a matching, searched backwards from its unmatched columns."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from structctrl.backends import Indices, Mask, Pattern
from structctrl_scipy._traversal import reachability, with_root


class Alternating:
    """A directed graph whose paths are the alternating paths of a matching.

    A matched row and its column are one node, numbered as the column. An unmatched row r is node
    `columns + r`. Each entry is an edge from its column to its row's node.

    Attributes:
        by_column: The transposed pattern.
        node_of_row: The node of each row, which is how the matching is stored.
    """

    def __init__(self, by_column: Pattern, columns: Indices) -> None:
        self.by_column = by_column
        # NumPy would convert int32 indices anew for every lookup.
        self.row_of_entry = by_column.indices.astype(np.intp)
        self.column_count, self.row_count = by_column.shape
        self.size = self.column_count + self.row_count
        self.indptr = np.pad(by_column.indptr, (0, self.row_count), mode="edge")
        self.node_of_row = columns.astype(by_column.indices.dtype)
        self.release(np.flatnonzero(columns < 0))

    @property
    def columns(self) -> Indices:
        return np.where(self.node_of_row < self.column_count, self.node_of_row, -1)

    def heads(self) -> Indices:
        """The node at which each entry's edge ends."""
        return self.node_of_row.take(self.row_of_entry)

    def unmatched_nodes(self) -> Indices:
        return self.node_of_row[self.node_of_row >= self.column_count]

    def free_columns(self) -> Indices:
        taken = np.zeros(self.size, bool)
        taken[self.node_of_row] = True
        return np.flatnonzero(~taken[: self.column_count])

    def release(self, rows: Indices) -> None:
        self.node_of_row[rows] = self.column_count + rows

    def augment_forest(self, parents: Indices, ends: Indices) -> None:
        """Flip the path from each of `ends` up to its root. They lie in different trees."""
        has_parent = parents >= 0
        indptr = np.append(0, np.cumsum(has_parent))
        on_path = reachability(Pattern(indptr, parents[has_parent], (self.size,) * 2), ends)
        moving = np.flatnonzero(on_path.take(self.node_of_row))
        self.node_of_row[moving] = parents[self.node_of_row[moving]]

    def augment_breadth_first(self) -> int:
        """Augment once in each tree of a breadth-first forest, and return how often."""
        rooted = with_root(self.indptr, self.heads(), self.free_columns())
        parents = csgraph.breadth_first_order(rooted, self.size)[1][:-1]
        ends = self.unmatched_nodes()
        ends = ends[parents[ends] >= 0]
        parents[parents == self.size] = -1
        ends = ends[np.unique(_roots(parents, ends), return_index=True)[1]]
        self.augment_forest(parents, ends)
        return len(ends)

    def augment_fully(self, usable: Mask | None = None) -> None:
        """Make the matching maximum on the `usable` entries, by Dinic's algorithm."""
        free, unmatched = self.free_columns(), self.unmatched_nodes()
        if not len(free) or not len(unmatched):
            return
        entries = np.arange(self.by_column.size) if usable is None else np.flatnonzero(usable)
        tails, rows = self.by_column.rows[entries], self.row_of_entry[entries]
        # Each phase of the flow reads the whole network, so leave out what leads to no waiting row.
        heads = self.node_of_row[rows]
        useful = reachability(Pattern.from_entries(heads, tails, (self.size,) * 2), unmatched)
        keep = useful[heads] & (tails != heads)
        passed, free = np.flatnonzero(useful[self.node_of_row]), free[useful[free]]

        # Flow may pass a matched node once, so each is split into its row and then its column.
        source, sink = self.size, self.size + 1
        after_row = np.where(self.columns < 0, sink, self.node_of_row)[passed]
        tails = np.concatenate(
            [tails[keep], self.column_count + passed, np.full(len(free), source)]
        )
        heads = np.concatenate([self.column_count + rows[keep], after_row, free])
        ends = tails.astype(np.int32), heads.astype(np.int32)
        network = sparse.csr_array((np.ones(len(tails), np.int32), ends), shape=(sink + 1,) * 2)
        flow = csgraph.maximum_flow(network, source, sink).flow.tocoo()
        taken = (flow.data > 0) & (flow.row < self.column_count)
        self.node_of_row[flow.col[taken] - self.column_count] = flow.row[taken]


def _roots(parents: Indices, nodes: Indices) -> Indices:
    """The root above each of `nodes`: by climbing, or by pointer jumping if the trees are deep."""
    up = np.where(parents >= 0, parents, np.arange(len(parents), dtype=parents.dtype))
    while True:
        for _ in range(64):
            nodes, below = up.take(nodes), nodes
            if np.array_equal(nodes, below):
                return nodes
        up = up.take(up.take(up.take(up)))
