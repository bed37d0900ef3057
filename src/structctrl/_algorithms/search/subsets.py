"""Which rows of a pattern are subsets of which others."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from structctrl._base.pattern import (
    Indices,
    Mask,
    Pattern,
    find_entries,
    least_in_groups,
    marked,
    offsets,
    take_rows,
    transposed,
)

# At most so many pairs, or members of pairs, are compared: for each entry, and in any case.
_WORK_PER_ENTRY, _FREE_WORK = 4, 2_000_000


def containments(sets: Pattern, rank: Indices, asked: Mask) -> tuple[Indices, Indices]:
    """Pairs of rows (inner, outer), where `outer` has every column of `inner`.

    The work is linear in the entries, so on a dense pattern some pairs are missed.

    Args:
        sets: A pattern with sorted rows.
        rank: Only pairs with rank[inner] < rank[outer] are wanted.
        asked: The rows that may be inner. Empty ones never are.
    """
    limit = _FREE_WORK + _WORK_PER_ENTRY * sets.size
    inner, outer = _sharing_rarest_column(sets, asked, limit)
    signatures = _signatures(sets)
    possible = (rank[inner] < rank[outer]) & (signatures[inner] & ~signatures[outer] == 0)
    inner, outer = inner[possible], outer[possible]
    affordable = np.searchsorted(offsets(np.diff(sets.indptr)[inner])[1:], limit, side="right")
    inner, outer = inner[:affordable], outer[:affordable]
    members = take_rows(sets, inner)[0]
    lacking = find_entries(sets, outer[members.rows], members.indices) < 0
    holds = ~marked(members.rows[lacking], len(inner))
    return inner[holds], outer[holds]


def distinct_rows(sets: Pattern, rank: Indices) -> Mask:
    """False for each row that repeats one of lower rank. The rows must be sorted."""
    hashes = np.zeros(sets.shape[0], np.uint64)
    np.add.at(hashes, sets.rows, _random_words(sets.shape[1])[sets.indices])
    lengths = np.diff(sets.indptr)
    order = np.lexsort((rank, lengths, hashes))
    earlier, later = order[:-1], order[1:]
    alike = (hashes[earlier] == hashes[later]) & (lengths[earlier] == lengths[later])
    one, other = take_rows(sets, earlier[alike])[0], take_rows(sets, later[alike])[0]
    differs = marked(one.rows[one.indices != other.indices], one.shape[0])
    return ~marked(later[alike][~differs], sets.shape[0])


def _sharing_rarest_column(sets: Pattern, asked: Mask, limit: int) -> tuple[Indices, Indices]:
    """Each row with every row that has its rarest column, for as many rows as `limit` allows."""
    holders = transposed(sets)
    counts = np.diff(holders.indptr)
    rarest = least_in_groups(sets.rows, counts[sets.indices].astype(float), sets.shape[0])
    rows = np.flatnonzero(asked & (rarest >= 0))
    rows = rows[np.argsort(counts[sets.indices[rarest[rows]]], kind="stable")]
    columns = sets.indices[rarest[rows]]
    pairs = take_rows(holders, columns[offsets(counts[columns])[1:] <= limit])[0]
    return rows[pairs.rows], pairs.indices


def _signatures(sets: Pattern) -> Indices:
    """A bit for each column, shared among many: a subset has no bit that its superset lacks."""
    bits = np.uint64(1) << (_random_words(sets.shape[1]) >> np.uint64(58))
    signatures = np.zeros(sets.shape[0], np.uint64)
    filled = np.flatnonzero(np.diff(sets.indptr))
    signatures[filled] = np.bitwise_or.reduceat(bits[sets.indices], sets.indptr[filled])
    return signatures.view(np.int64)


def _random_words(count: int) -> NDArray[np.uint64]:
    return np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)
