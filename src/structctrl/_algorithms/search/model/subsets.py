"""Which rows of a pattern are subsets of which others."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from structctrl._base.pattern import (
    Indices,
    Mask,
    Pattern,
    least_in_groups,
    marked,
    offsets,
    take_rows,
    transposed,
)

# At most so many pairs, or members of pairs, are compared: for each entry, and in any case.
_WORK_PER_ENTRY, _FREE_WORK = 4, 2_000_000
_BLOCK = 200_000


def containments(sets: Pattern, rank: Indices, asked: Mask) -> tuple[Indices, Indices]:
    """Pairs of rows (inner, outer), where `outer` has every column of `inner`.

    The work is linear in the entries, so on a dense pattern some pairs are missed.

    Args:
        sets: A pattern with sorted rows.
        rank: Only pairs with rank[inner] < rank[outer] are wanted.
        asked: The rows that may be inner. Empty ones never are.
    """
    if not asked.any():
        return np.zeros(0, int), np.zeros(0, int)
    limit = _FREE_WORK + _WORK_PER_ENTRY * sets.size
    signatures, lengths = _signatures(sets), np.diff(sets.indptr)
    keys, found = sets.rows * np.int64(sets.shape[1]) + sets.indices, [np.zeros((2, 0), int)]
    for pairs in _sharing_rarest_column(sets, asked, limit):
        inner, outer = pairs
        may_hold = signatures[inner] & ~signatures[outer] == 0
        pairs = pairs[:, may_hold & (rank[inner] < rank[outer])]
        for block in _blocks(lengths[pairs[0]], limit):
            inner, outer = pairs[:, block]
            members = take_rows(sets, inner)[0]
            wanted = outer[members.rows] * np.int64(sets.shape[1]) + members.indices
            lacking = keys.take(np.searchsorted(keys, wanted), mode="clip") != wanted
            found.append(pairs[:, block][:, ~marked(members.rows[lacking], len(inner))])
            limit -= members.size
    inner, outer = np.hstack(found)
    return inner, outer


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


def _sharing_rarest_column(sets: Pattern, asked: Mask, limit: int) -> Iterator[Indices]:
    """Each row with every row that has its rarest column, for as many rows as `limit` allows."""
    holders = transposed(sets)
    counts = np.diff(holders.indptr)
    rarest = least_in_groups(sets.rows, counts[sets.indices].astype(float), sets.shape[0])
    rows = np.flatnonzero(asked & (rarest >= 0))
    rows = rows[np.argsort(counts[sets.indices[rarest[rows]]], kind="stable")]
    columns = sets.indices[rarest[rows]]
    for block in _blocks(counts[columns], limit):
        pairs = take_rows(holders, columns[block])[0]
        yield np.array([rows[block][pairs.rows], pairs.indices])


def _blocks(sizes: Indices, limit: int) -> Iterator[slice]:
    """Runs of moderate total size, which keep the memory low, for as far as `limit` reaches."""
    ends = offsets(sizes)[1:]
    ends = ends[ends <= limit]
    starts = np.flatnonzero(np.diff(ends // _BLOCK, prepend=-1))
    for start, stop in pairwise([*starts.tolist(), len(ends)]):
        yield slice(start, stop)


def _signatures(sets: Pattern) -> Indices:
    """A bit for each column, shared among many: a subset has no bit that its superset lacks."""
    bits = np.uint64(1) << (_random_words(sets.shape[1]) >> np.uint64(58))
    signatures = np.zeros(sets.shape[0], np.uint64)
    filled = np.flatnonzero(np.diff(sets.indptr))
    signatures[filled] = np.bitwise_or.reduceat(bits[sets.indices], sets.indptr[filled])
    return signatures.view(np.int64)


def _random_words(count: int) -> NDArray[np.uint64]:
    return np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)
