"""Which columns under a header hold the two ends: what the headings say, tried on the rows."""

from __future__ import annotations

import re
from collections.abc import Iterable

from structctrl._io.read.tables.cells.headings import (
    INDEX_HEADING,
    columns_mentioning,
    columns_named,
    counts_from,
    recurs,
    words_of,
)
from structctrl._io.read.tables.cells.numerals import is_fraction, is_number
from structctrl._io.read.tables.cells.table import Row
from structctrl._io.read.tables.edges.end_headings import (
    NODE_WORDS,
    SOURCE_WORDS,
    Pair,
    matching_pairs,
)

# How Cytoscape names an edge: "a (pp) b".
BOTH_ENDS = re.compile(r"(.{1,500}?) \([^()]*\) (.+)")
_KEY_HEADING = re.compile(
    rf"(\w+[ _.])?(name|key|label|line|branch|link|pipe|{INDEX_HEADING.pattern})", re.I
)


def best_named(header: Row, columns: tuple[int, int], rows: list[Row]) -> tuple[int, int]:
    """The columns headed as the ends, or better ones if a heading misleads, like "source_type"."""
    if all(len(words_of(header.cells[column])) == 1 for column in columns):
        return _true_source(header, columns, rows), columns[1]
    own, pairs = Pair(columns), [pair for pair in matching_pairs(header.cells) if pair.is_sure]
    if not columns_mentioning([header.cells[column] for column in columns], NODE_WORDS):
        # After bus0 and bus1, headings such as valid_from and valid_to describe the edge.
        for pair in _fitting([pair for pair in pairs if pair.is_twin], rows):
            if max(pair.columns) < min(columns) and _share(rows, pair.columns):
                return pair.columns
    fitting = _fitting([own, *pairs], rows)
    if own in fitting and (own in pairs or _share(rows, columns)):
        return columns
    better = (pair.columns for pair in fitting if own not in fitting or _share(rows, pair.columns))
    return next(better, columns)


def best_pair(header: Row, rows: list[Row]) -> tuple[int, int] | None:
    """Two columns whose headings match, as bus0 and bus1 do, or one that holds both ends."""
    cells = header.cells
    for column in columns_named(cells, ["name", "sharedname"]):
        if sum(bool(BOTH_ENDS.fullmatch(row.cell(column))) for row in rows) > len(rows) / 2:
            return column, column
    pairs = [pair for pair in matching_pairs(cells) if _stands_apart(cells, pair, rows)]
    # The usual columns come first, unless they share no name or only count the rows.
    starts = _values(rows, [0])
    is_key = len(starts) == len(rows) and bool(_KEY_HEADING.fullmatch(cells[0]))
    is_usual = _share(rows, (0, 1)) and not is_key
    for pair in _fitting(pairs, rows):
        has_words = not all(map(is_number, _values(rows, pair.columns)))
        is_sure = pair.is_sure or (has_words and header.width > 2 and _share(rows, pair.columns))
        is_first = pair.columns == (0, 1) or (pair.columns == (1, 0) and not pair.is_twin)
        if is_sure and (is_first or not is_usual or _outweighs(pair, starts)):
            return pair.columns
    return None


def has_row_names(header: Row, rows: list[Row]) -> bool:
    """Whether each row starts with a name of its own that has no heading, as R writes it."""
    starts = [row.cells[0] for row in rows]
    if len(set(starts)) < max(len(rows), 1) or any(
        row.width != len(header.cells) + 1 for row in rows
    ):
        return False
    if counts_from(1, starts):
        return True
    if _KEY_HEADING.fullmatch(header.cells[0]) or _share(rows, (0, 1)):
        return False
    are_words = not any(map(is_number, _values(rows, (1, 2))))
    return _share(rows, (1, 2)) or (are_words and all(map(str.isdigit, starts)))


def _true_source(header: Row, columns: tuple[int, int], rows: list[Row]) -> int:
    """Beside a heading such as "TF" or "from", a "source" may be where the data come from."""
    source, target = columns
    if _share(rows, columns):
        return source
    others = (at for word in SOURCE_WORDS for at in columns_named(header.cells, [word]))
    return next((at for at in others if at < target < source or _share(rows, (at, target))), source)


def _values(rows: list[Row], columns: Iterable[int]) -> set[str]:
    return {row.cell(column) for column in columns for row in rows}


def _share(rows: list[Row], columns: tuple[int, int]) -> bool:
    return bool(_values(rows, columns[:1]) & _values(rows, columns[1:]) - {""})


def _fitting(pairs: list[Pair], rows: list[Row]) -> list[Pair]:
    """The pairs whose cells could be names: they are filled, no fractions, and not just a few."""
    filled = {
        pair: names
        for pair in pairs
        if sum(all(map(row.cell, pair.columns)) for row in rows) > len(rows) / 2
        if sum(map(is_fraction, names := _values(rows, pair.columns))) <= len(names) / 2
    }
    most = max(map(len, filled.values()), default=0)
    return [pair for pair, names in filled.items() if len(names) > most / 2]


def _outweighs(pair: Pair, starts: set[str]) -> bool:
    """Whether the pair outweighs a first column that shares names with the second by chance."""
    return pair.is_sure and 1 in pair.columns and all(map(is_number, starts))


def _stands_apart(cells: list[str], pair: Pair, rows: list[Row]) -> bool:
    """Whether two headings are unlike the names below them, as node1 is not above node3."""
    headings = [cells[column] for column in pair.columns]
    stems = {tuple(words_of(heading)[:-1]) for heading in headings} - {()}
    names = _values(rows, pair.columns)
    return not recurs(headings, rows) and stems.isdisjoint(tuple(words_of(n)[:-1]) for n in names)
