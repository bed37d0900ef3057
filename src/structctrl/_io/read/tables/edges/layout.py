"""Where the edges of an edge list start, and which columns hold their ends."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from structctrl._io.read.tables.cells.headings import (
    INDEX_HEADING,
    MAX_TITLE_ROWS,
    below_titles,
    column_called,
    columns_named,
    recurs,
    words_of,
)
from structctrl._io.read.tables.cells.numerals import is_fraction, is_number
from structctrl._io.read.tables.cells.selection import Heads, column_number
from structctrl._io.read.tables.cells.table import Row, Table
from structctrl._io.read.tables.edges.end_headings import (
    DOUBTFUL_PAIRS,
    SOURCE_WORDS,
    TWIN_MARKS,
    Pair,
    is_heading,
    matching_pairs,
    named_ends,
)

# How Cytoscape names an edge: "a (pp) b".
BOTH_ENDS = re.compile(r"(.{1,500}?) \([^()]*\) (.+)")
_KEY_HEADING = re.compile(
    rf"(\w+[ _.])?(name|key|label|line|branch|link|pipe|{INDEX_HEADING.pattern})", re.I
)
_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "activates", "inhibits", "->"}


@dataclass(frozen=True)
class EdgeLayout:
    """The layout of an edge list.

    Attributes:
        rows: The first rows of edges. Empty if there is only a header.
        columns: Where the source and the target stand. They are equal if one cell holds both.
        header: The row that names the columns, if there is one.
        is_named: Whether the headings or the caller, and not their order, chose the columns.
    """

    rows: list[Row]
    columns: tuple[int, int]
    header: Row | None = None
    is_named: bool = False

    def heads(self, table: Table) -> Heads:
        headings = self.header.cells[: self.header.width] if self.header else []
        count = max([len(headings), *(row.width for row in self.rows)])
        return Heads(table.source, headings, count, table.margin)


def edge_layout(table: Table) -> EdgeLayout:
    """The layout, under the options `header` and `columns`."""
    has_header, chosen = (
        table.has_header or table.source.options.header,
        table.source.options.columns,
    )
    layout = None if has_header is False else named_layout(table)
    layout = layout or guessed_layout(table, has_header)
    if chosen is None:
        return layout
    if has_header is not False:
        layout = _headed_by(table, chosen) or layout
    first, second = map(layout.heads(table).find, chosen)
    if first == second:
        raise table.source.error("the source and the target must be two different columns.")
    if has_header is None and not layout.header:
        ends = [Row(row.line, [row.cell(first), row.cell(second)]) for row in layout.rows]
        if _is_header(ends[0], ends[1:]):
            return EdgeLayout(layout.rows[1:], (first, second), layout.rows[0], is_named=True)
    return replace(layout, columns=(first, second), is_named=True)


def named_layout(table: Table) -> EdgeLayout | None:
    """The layout under a header that names the two ends, if there is one."""
    for header, below in _possible_headers(table):
        if not (columns := named_ends(header.cells)):
            continue
        # These words on top are a header even in a network with states of those names.
        start = [cell.lower() for cell in header.cells[:2]]
        is_on_top = header.line <= table.sample[0].line
        is_plain = is_on_top and (start == ["source", "target"] or below is table.sample)
        if is_plain or _heads(header, columns, below):
            return _improved(_under_header(header, columns, below, is_named=True))
    first, *rest = below_titles(table.sample)
    # Headings for groups of columns leave gaps, and stand above the header proper.
    if (
        len(rest) > 1
        and "" in first.cells[1 : rest[0].width]
        and all(rest[0].cells[1 : rest[0].width])
        and (grouped := _by_pairs(rest[0], rest[1:]))
    ):
        return grouped
    commented = table.commented_header
    return _by_pairs(first, rest) or (commented and _by_pairs(commented, table.sample))


def guessed_layout(table: Table, has_header: bool | None) -> EdgeLayout:
    """The layout of an edge list whose columns go by their order."""
    rows = table.sample if has_header is False else below_titles(table.sample)
    first, rest = rows[0], rows[1:]
    if has_header is None:
        has_header = _is_header(first, rest)
    if not has_header:
        return EdgeLayout(rows, (0, 2) if has_interaction_column(rows) else (0, 1))
    start = int(_has_index_column(first, rest))
    skips_one = has_interaction_column([Row(row.line, row.cells[start:]) for row in rest])
    return _under_header(first, (start, start + 1 + skips_one), rest, is_named=False)


def has_interaction_column(rows: list[Row]) -> bool:
    """Whether rows read source, interaction, target: the outer columns alone share names."""
    triples = [row.cells for row in rows if row.width >= 3]
    if not triples or any(row.width == 2 for row in rows):
        return False
    first, middle, last = ({cells[column] for cells in triples} for column in range(3))
    if middle & (first | last) or all(map(is_number, first | middle)):
        return False
    if middle <= _INTERACTIONS:
        return True
    # Weights can match numbered sources by chance, so there one interaction must serve all.
    most_kinds = 1 if all(map(is_number, last)) else len(first | last) - 1
    has_attributes = any(cell.startswith("{") for cell in last)
    return bool(first & last) and len(middle) <= most_kinds and not has_attributes


def _possible_headers(table: Table) -> Iterator[tuple[Row, list[Row]]]:
    for position, row in enumerate(table.sample[:MAX_TITLE_ROWS]):
        yield row, table.sample[position + 1 :]
    if commented := table.commented_header:
        yield commented, table.sample


def _headed_by(table: Table, names: tuple[str | int, str | int]) -> EdgeLayout | None:
    """The layout under the first row that has these headings."""
    headings = [str(name) for name in names if column_number(name) is None]
    for header, below in _possible_headers(table) if headings else ():
        if all(column_called(header.cells, heading) is not None for heading in headings):
            return _under_header(header, (0, 1), below, is_named=True)
    return None


def _under_header(
    header: Row, columns: tuple[int, int], rows: list[Row], *, is_named: bool
) -> EdgeLayout:
    """The layout, allowing for R's habit of leaving the row numbers without a heading."""
    is_shifted = all(
        row.width == len(header.cells) + 1 and row.cells[0] == str(number)
        for number, row in enumerate(rows, 1)
    )
    if rows and is_shifted:
        header = Row(header.line, ["", *header.cells])
        columns = columns[0] + 1, columns[1] + 1
    return EdgeLayout(rows, columns, header, is_named)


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


def _improved(layout: EdgeLayout) -> EdgeLayout:
    """The layout on other columns, if its own only mention an end, as "source_type" does."""
    cells = layout.header.cells if layout.header else []
    if len(words_of(cells[layout.columns[0]])) == len(words_of(cells[layout.columns[1]])) == 1:
        return layout
    own, pairs = Pair(layout.columns), [pair for pair in matching_pairs(cells) if pair.is_sure]
    fitting = _fitting([own, *pairs], layout.rows)
    if own in fitting and (own in pairs or _share(layout.rows, own.columns)):
        return layout
    better = [pair for pair in fitting if own not in fitting or _share(layout.rows, pair.columns)]
    return replace(layout, columns=better[0].columns) if better else layout


def _by_pairs(header: Row, rows: list[Row]) -> EdgeLayout | None:
    """The layout if two headings match, as bus0 and bus1 do, or one column holds both ends."""
    if not rows or not _is_all_text(header):
        return None
    layout = _under_header(header, (0, 1), rows, is_named=True)
    cells = (layout.header or header).cells
    for column in columns_named(cells, ["name", "sharedname"]):
        if sum(bool(BOTH_ENDS.fullmatch(row.cell(column))) for row in rows) > len(rows) / 2:
            return replace(layout, columns=(column, column))
    pairs = [pair for pair in matching_pairs(cells) if _stands_apart(cells, pair, rows)]
    # The usual columns come first, unless they share no name or only count the rows.
    starts = _values(rows, [0])
    is_key = len(starts) == len(rows) and bool(_KEY_HEADING.fullmatch(cells[0]))
    is_usual = _share(rows, (0, 1)) and not is_key
    for pair in _fitting(pairs, rows):
        has_words = not all(map(is_number, _values(rows, pair.columns)))
        is_sure = pair.is_sure or (has_words and header.width > 2 and _share(rows, pair.columns))
        if is_sure and (pair.columns == (0, 1) or not is_usual or _outweighs(pair, starts)):
            return replace(layout, columns=pair.columns)
    return None


def _outweighs(pair: Pair, starts: set[str]) -> bool:
    """Whether the pair outweighs a first column that shares names with the second by chance."""
    return pair.is_sure and 1 in pair.columns and all(map(is_number, starts))


def _stands_apart(cells: list[str], pair: Pair, rows: list[Row]) -> bool:
    """Whether two headings are unlike the names below them, as node1 is not above node3."""
    headings = [cells[column] for column in pair.columns]
    stems = {tuple(words_of(heading)[:-1]) for heading in headings} - {()}
    names = _values(rows, pair.columns)
    return not recurs(headings, rows) and stems.isdisjoint(tuple(words_of(n)[:-1]) for n in names)


def _heads(row: Row, columns: tuple[int, int], below: list[Row]) -> bool:
    """Whether the row is a header, and not an edge, a title or the top of a matrix."""
    others = [other for other in below if other.cells != row.cells]
    if recurs([row.cells[column] for column in columns], others):
        return False
    is_title = bool(others) and (others[0].width < row.width - 1 and others[0].line > row.line + 1)
    is_repeated = any(named_ends(other.cells) for other in others[:MAX_TITLE_ROWS])
    is_exact = bool(columns_named(row.cells, SOURCE_WORDS))
    return not is_title and (is_exact or not is_repeated)


def _is_header(first: Row, rest: list[Row]) -> bool:
    if not rest:
        return False
    if _has_index_column(first, rest) and not first.cells[0]:
        return True
    for column, cell in enumerate(first.cells):
        is_text = bool(cell) and not is_number(cell) and cell.upper() not in ("NA", "NAN", "N/A")
        if is_text and all(is_number(row.cell(column)) for row in rest):
            return _is_all_text(first) and not recurs(first.cells[:2], rest)
    if recurs(first.cells[:2], rest):
        return False
    has_usual_words = sum(map(is_heading, first.cells)) > max(first.width / 2, 1)
    has_usual_words = has_usual_words or all(map(is_heading, map(first.cell, (0, 1))))
    return has_usual_words or _is_pair_of_headings(first, rest)


def _is_all_text(row: Row) -> bool:
    return not any(map(is_number, row.cells))


def _is_pair_of_headings(first: Row, rest: list[Row]) -> bool:
    """Whether the row is a usual pair of headings, or twins such as gene1 and gene2."""
    left, right = words_of(first.cell(0)), words_of(first.cell(1))
    if not left or not right:
        return False
    others = [words_of(cell) for row in rest for cell in row.cells[:2]]
    if ("".join(left), "".join(right)) in DOUBTFUL_PAIRS:
        return len(left[0]) > 1 or not any(len("".join(words)) == 1 for words in others)
    stem = left[:-1]
    are_twins = bool(stem) and stem == right[:-1] and (left[-1], right[-1]) in TWIN_MARKS[:3]
    return are_twins and not any(words[:-1] == stem for words in others)


def _has_index_column(header: Row, rows: list[Row]) -> bool:
    """Whether the first column numbers the rows, as pandas and R do unless told otherwise."""
    if not rows or any(row.width < 3 or not row.cells[0].isdigit() for row in rows):
        return False
    return bool(INDEX_HEADING.fullmatch(header.cells[0]))
