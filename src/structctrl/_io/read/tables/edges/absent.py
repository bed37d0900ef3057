"""A list of all pairs of states, in which a 0 says that there is no edge."""

from __future__ import annotations

import numpy as np

from structctrl._base.pattern import Floats
from structctrl._io.read.options import spelled
from structctrl._io.read.tables.cells.columns import Column
from structctrl._io.read.tables.cells.headings import INDEX_HEADING, columns_named
from structctrl._io.read.tables.cells.numerals import cell_value
from structctrl._io.read.tables.cells.selection import Heads
from structctrl._io.read.tables.edges.ends import Edges
from structctrl._io.read.tables.edges.layout import EdgeLayout
from structctrl._model.labels import counted

_VALUE_WORDS = ("weight", "value", "edge", "label", "connected", "interaction", "link", "exists")
# A gold standard may leave out a few pairs that are in doubt.
_NEARLY_ALL = 0.9
_FEWEST_PAIRS = 4
_FEWEST_ROWS_TO_DOUBT = 10


def value_column(layout: EdgeLayout, heads: Heads) -> int | None:
    """The column that could say whether each pair is an edge."""
    index = {0} if heads.headings and INDEX_HEADING.fullmatch(heads.headings[0]) else set()
    others = sorted(set(range(min(heads.count, 20))) - set(layout.columns) - index)
    numeric = [
        column
        for column in others
        if all(row.cell(column) and cell_value(row.cell(column)) is not None for row in layout.rows)
    ]
    if len(numeric) == 1:
        return numeric[0]
    return next((at for at in columns_named(heads.headings, _VALUE_WORDS) if at in numeric), None)


def may_list_absent_edges(edges: Edges, layout: EdgeLayout, column: int) -> bool:
    """A quick test, which spares most lists the reading of their values."""
    values = {cell_value(row.cell(column)) for row in layout.rows}
    return (0 in values and values <= {0, 1}) or _lists_all_pairs(edges)


def without_absent_edges(edges: Edges, column: Column, heads: Heads, at: int) -> Edges:
    values: Floats = np.array([cell_value(text) for text in column.texts], float)
    is_zero = (values == 0)[column.codes]
    if is_zero.all() or not is_zero.any():
        return edges
    zeros = f"{counted(int(is_zero.sum()), 'row')} with 0 in {heads.title(at)}"
    is_binary, is_square = np.isin(values, (0, 1)).all(), edges.shared == len(edges.states)
    if _lists_all_pairs(edges) and (is_binary or (is_square and len(edges.states) > 2)):
        sentence = f"it lists all pairs, so the {zeros} are no edges."
        if is_binary:
            heads.source.note(sentence)
        else:
            every_row = spelled("where", f"{heads.key(at)}>=-inf")
            heads.source.warn(f"{sentence} To keep them, pass {every_row}.")
        return edges.only(~is_zero)
    is_mostly_zeros = is_zero.mean() > 0.5 and len(edges) >= _FEWEST_ROWS_TO_DOUBT
    if is_mostly_zeros and (is_binary or _lists_all_pairs(edges)):
        nonzero = spelled("where", f"{heads.key(at)}!=0")
        heads.source.warn(f"the {zeros} were taken as edges. If 0 means none, pass {nonzero}.")
    return edges


def _lists_all_pairs(edges: Edges) -> bool:
    """Whether the rows pair every source with every target, or every two states once."""
    sources, targets = int(edges.is_source.sum()), int(edges.is_target.sum())
    size, ordered = len(edges.states), sources * targets - edges.shared
    # Three edges between three states are a triangle, and too few to tell anything by.
    unordered = size * (size - 1) // 2 if size > 3 else ordered
    fewest = max(_NEARLY_ALL * min(ordered, unordered), _FEWEST_PAIRS)
    if sources < 2 or targets < 2 or len(edges) < fewest:
        return False
    pairs = np.unique(edges.keys()[edges.sources != edges.targets])
    is_one_way = not np.isin(edges.keys(reverse=True), pairs).any()
    return len(pairs) >= _NEARLY_ALL * (min(ordered, unordered) if is_one_way else ordered)
