"""Maximum matching.

SciPy's own `maximum_bipartite_matching` takes exponential time on layered graphs (scipy#26147).
So this peels what is forced, augments along breadth-first forests while they pay, and leaves any
rest to `maximum_flow`, which is safe.
"""

from __future__ import annotations

import numpy as np

from structctrl.backends import Indices, Pattern, checkpoint
from structctrl_scipy._alternating import Alternating

# Peeling stops at a round that removes less than this share of the entries.
_LEAST_PEELED = 0.04
# One call of `maximum_flow` costs about as much as this many forests.
_MOST_FORESTS = 60
_FEWEST_FORESTS = 8


def maximum_matching(pattern: Pattern) -> Indices:
    matching = np.full(pattern.shape[0], -1, pattern.indices.dtype)
    rows, columns = _peel(pattern, matching)
    if len(rows):
        (core_rows, rows), (core_columns, columns) = _renumbered(rows), _renumbered(columns)
        by_column = Pattern.from_entries(columns, rows, (len(core_columns), len(core_rows)))
        matching[core_rows] = np.append(core_columns, -1)[_match_core(by_column)]
    return matching


def _peel(pattern: Pattern, matching: Indices) -> tuple[Indices, Indices]:
    """Match the entries that are alone in their row or column, and return the entries left.

    Some maximum matching holds any such entry (Karp and Sipser).
    """
    rows, columns = pattern.rows.astype(np.intp), pattern.indices.astype(np.intp)
    row_of = np.full(pattern.shape[1], -1, matching.dtype)
    while before := len(rows):
        checkpoint()
        alone = (np.bincount(rows) == 1).take(rows) | (np.bincount(columns) == 1).take(columns)
        forced = np.flatnonzero(alone)
        # Rivals overwrite each other, and whichever entry is written last wins.
        matching[rows[forced]] = columns[forced]
        forced = forced[matching[rows[forced]] == columns[forced]]
        row_of[columns[forced]] = rows[forced]
        matching[rows[forced[row_of[columns[forced]] != rows[forced]]]] = -1
        left = np.flatnonzero((matching < 0).take(rows) & (row_of < 0).take(columns))
        rows, columns = rows.take(left), columns.take(left)
        if len(rows) > (1 - _LEAST_PEELED) * before:
            break
    return rows, columns


def _renumbered(indices: Indices) -> tuple[Indices, Indices]:
    present = np.bincount(indices) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1).take(indices)


def _match_core(by_column: Pattern) -> Indices:
    graph = Alternating(by_column, np.full(by_column.shape[1], -1))
    for forest in range(_MOST_FORESTS):
        checkpoint()
        gained = graph.augment_breadth_first()
        if not gained:
            return graph.columns
        # Where one tree takes nearly every row, each forest gains only a path or two.
        is_crawling = gained <= 2 and gained * _MOST_FORESTS < len(graph.unmatched_nodes())
        if is_crawling and forest >= _FEWEST_FORESTS:
            break
    graph.augment_fully()
    return graph.columns
