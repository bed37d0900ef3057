"""Stuck modes as cover rows, and a greedy choice of items that frees them."""

from __future__ import annotations

from typing import Any

import numpy as np

from structctrl._algorithms.search.generation.condition import Catalogue
from structctrl._algorithms.search.model.cover import CoverRows
from structctrl._algorithms.structure.spectrum import Dense, Mode, Spectrum
from structctrl._base.lazy import sparse
from structctrl._base.pattern import Mask, Pattern, offsets, undirected_graph
from structctrl.backends._graphs import Graphs

# An item that excites a mode less than this is of little use, and may be rounding noise.
_FAINT = 1e-7
_MOST_EXCITATIONS = 8_000_000


def rows_for_modes(
    catalogue: Catalogue, bought: Mask, modes: list[Mode], spectrum: Spectrum
) -> CoverRows:
    """For each block of k stuck vectors, k of the new items that excite it; and one for each."""
    columns = _columns(catalogue, spectrum)
    rows, demands, entries = [], [], 0
    for mode in modes:
        for block in _blocks(mode.vectors, spectrum.rounding, catalogue.graphs):
            excited = np.asarray(block.conj().T @ columns) * ~bought
            singles = _sparsest(excited) if len(excited) > 1 else ()
            for vectors in excited, *singles:
                items = np.flatnonzero(np.linalg.norm(vectors, axis=0) > spectrum.rounding)
                if len(items) >= len(vectors):
                    rows.append(items)
                    demands.append(len(vectors))
                    entries += len(items)
        if entries > 2 * catalogue.most_entries:
            break
    if not rows:
        return catalogue.stacked([])
    indptr = offsets(np.array([len(items) for items in rows]))
    pattern = Pattern(indptr, np.concatenate(rows), (len(rows), len(bought)))
    return CoverRows(pattern, np.array(demands))


def excited_greedily(
    catalogue: Catalogue, bought: Mask, modes: list[Mode], spectrum: Spectrum
) -> Mask:
    """Add the item that frees the most modes for its cost, until none frees any.

    Among equals, the one that excites them most evenly wins, which keeps the margin wide.
    """
    counts = np.array([mode.vectors.shape[1] for mode in modes])
    if counts.sum() * len(bought) > _MOST_EXCITATIONS:
        return bought
    vectors = np.hstack([mode.vectors for mode in modes])
    excited = np.asarray(vectors.conj().T @ _columns(catalogue, spectrum))
    chosen, mode_of_row, left = bought.copy(), np.repeat(np.arange(len(modes)), counts), counts
    costs = catalogue.costs + 1e-9 * (catalogue.costs.max() or 1)
    while len(left):
        sums = sparse.csr_array(np.equal.outer(np.arange(len(left)), mode_of_row) * 1.0)
        sizes = np.sqrt(sums @ np.abs(excited) ** 2) * ~chosen
        frees = sizes > _FAINT
        # The modes with the most vectors left set how many more items are needed.
        worth = left @ (frees * (1 + np.log(sizes.clip(min=_FAINT)) / 100)) / costs
        if not frees[:, item := int(worth.argmax())].any():
            break
        chosen[item] = True
        units = excited[:, item] * (frees[:, item] / sizes[:, item].clip(min=_FAINT))[mode_of_row]
        excited -= units[:, None] * (sums @ (units.conj()[:, None] * excited))[mode_of_row]
        left = left - frees[:, item]
        is_open = (left > 0)[mode_of_row]
        excited, mode_of_row = excited[is_open], (np.cumsum(left > 0) - 1)[mode_of_row[is_open]]
        left = left[left > 0]
    return chosen if (chosen != bought).any() else bought


def _columns(catalogue: Catalogue, spectrum: Spectrum) -> Any:
    """A sparse column of length 1 for each item: its input's, or that of its link alone."""
    links, shape = catalogue.offer.links, (len(spectrum.matrix), len(catalogue.costs))
    items = catalogue.items_of(np.arange(links.size))
    gains = np.asarray(catalogue.offer.gains) / spectrum.units[links.rows]
    largest = np.zeros(shape[1])
    np.maximum.at(largest, items, np.abs(gains))
    gains = gains / largest[items]
    lengths = np.sqrt(np.bincount(items, np.abs(gains) ** 2))
    return sparse.csr_array((gains / lengths[items], (links.rows, items)), shape)


def _blocks(vectors: Dense, rounding: float, graphs: Graphs) -> list[Dense]:
    """Orthonormal bases for the parts of a span that lie on separate sets of states."""
    if vectors.shape[1] == 1:
        return [vectors]
    states = np.flatnonzero(np.linalg.norm(vectors, axis=1) > rounding)
    joined = np.abs(vectors[states] @ vectors[states].conj().T) > rounding
    tails, heads = np.nonzero(joined)
    parts = graphs.strong_components(undirected_graph(tails, heads, len(states)))
    blocks = []
    for first in np.sort(np.unique(parts, return_index=True)[1]):
        _, sizes, right = np.linalg.svd(vectors[states[parts == parts[first]]], False)
        blocks.append(vectors @ right[sizes > 0.5].conj().T)
    return [block for block in blocks if block.size]


def _sparsest(excited: Dense) -> list[Dense]:
    """Unit combinations of the rows, each of which is zero at all but one of some pivot items."""
    from scipy import linalg  # Slow to import, and seldom needed.

    triangle, order = linalg.qr(excited, mode="r", pivoting=True)
    count = len(excited)
    if excited.shape[1] < count or abs(triangle[count - 1, count - 1]) < _FAINT:
        return []
    combinations = np.linalg.inv(excited[:, order[:count]])
    combinations /= np.linalg.norm(combinations, axis=1, keepdims=True)
    return list((combinations @ excited)[:, None])
