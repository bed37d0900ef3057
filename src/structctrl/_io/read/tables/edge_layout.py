"""Where the edges of an edge list start, and which columns hold their ends."""

from __future__ import annotations

import re
from dataclasses import dataclass

from structctrl._io.read.tables.delimited import DelimitedText
from structctrl._io.read.tables.headings import (
    MAX_TITLE_ROWS,
    columns_mentioning,
    columns_named,
    words_of,
)
from structctrl._io.read.tables.numerals import is_number
from structctrl._io.read.tables.table import Row, Table

# Pairs of headings that say which end drives the other, best first.
_SOURCE_WORDS = ("source", "src", "from", "regulator", "tf", "origin", "sender", "pre")
_TARGET_WORDS = (
    *("target", "tgt", "trg", "dst", "dest", "destination", "to"),
    *("regulated", "receiver", "recipient", "post"),
)
# Headings that could as well be the names of two states.
_DOUBTFUL_PAIRS = (
    *(("u", "v"), ("i", "j"), ("row", "col"), ("row", "column"), ("tail", "head")),
    *(("start", "end"), ("parent", "child"), ("cause", "effect"), ("driver", "driven")),
    *(("source", "sink"), ("tf", "gene"), ("regulator", "gene"), ("prey", "predator")),
    *(("predator", "prey"), ("resource", "consumer"), ("ego", "alter")),
    *(("presynaptic", "postsynaptic"), ("citing", "cited"), ("upstream", "downstream")),
)
_TWIN_ENDINGS = (("1", "2"), ("a", "b"), ("i", "j"))
_INDEX_HEADING = re.compile(r"(|unnamed: 0|index|id|edge|edge.?id|no\.?|#)", re.IGNORECASE)
_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "activates", "inhibits", "->"}


@dataclass(frozen=True)
class EdgeLayout:
    """The layout of an edge list.

    Attributes:
        rows: The first rows of edges. Empty if there is only a header.
        columns: Where the source and the target stand.
        header: The row that names the columns, if there is one.
    """

    rows: list[Row]
    columns: tuple[int, int]
    header: Row | None = None


def named_layout(table: Table) -> EdgeLayout | None:
    """The layout under a header that names a source and a target column, if there is one."""
    rows = table.sample
    for position, row in enumerate(rows[:MAX_TITLE_ROWS]):
        below = rows[position + 1 :]
        # These words on top are a header even in a network with states of those names.
        is_classic = not position and [cell.lower() for cell in row.cells[:2]] == [
            "source",
            "target",
        ]
        if (columns := _named_ends(row.cells)) and (is_classic or _heads(row, columns, below)):
            return _under_header(row, columns, below)
    if isinstance(table, DelimitedText) and table.comments:
        cells = table.split(table.comments[-1].lstrip("#% "))
        if len(cells) == rows[0].width and (columns := _named_ends(cells)):
            return EdgeLayout(rows, columns, Row(rows[0].line - 1, cells))
    return None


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
    return _under_header(first, (start, start + 1 + skips_one), rest)


def below_titles(rows: list[Row]) -> list[Row]:
    """The rows without those at the top that are set apart from the table."""
    full_width = max(row.width for row in rows[-2:])
    start = 0
    for position, row in enumerate(rows[: min(MAX_TITLE_ROWS, len(rows) - 1)]):
        following = rows[position + 1]
        is_lone_text = row.width == 1 and not is_number(row.cells[0])
        is_detail = row.width < full_width or row.cells[0].endswith(":")
        if is_lone_text and start == position and not _recurs(row.cells[:1], rows[position + 1 :]):
            start = position + 1
        elif not is_detail or is_number(row.cells[0]):
            break
        elif following.line > row.line + 1:
            start = position + 1
    return rows[start:]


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


def _under_header(header: Row, columns: tuple[int, int], rows: list[Row]) -> EdgeLayout:
    """The layout, allowing for R's habit of leaving the row numbers without a heading."""
    is_shifted = all(
        row.width == len(header.cells) + 1 and row.cells[0] == str(number)
        for number, row in enumerate(rows, 1)
    )
    if rows and is_shifted:
        header = Row(header.line, ["", *header.cells])
        columns = columns[0] + 1, columns[1] + 1
    return EdgeLayout(rows, columns, header)


def _named_ends(cells: list[str]) -> tuple[int, int] | None:
    for search in (columns_named, columns_mentioning):
        sources, targets = search(cells, _SOURCE_WORDS), search(cells, _TARGET_WORDS)
        if sources and targets and sources[0] != targets[0]:
            return sources[0], targets[0]
    return None


def _heads(row: Row, columns: tuple[int, int], below: list[Row]) -> bool:
    """Whether the row is a header, and not an edge, a title or the top of a matrix."""
    others = [other for other in below if other.cells != row.cells]
    if _recurs([row.cells[column] for column in columns], others):
        return False
    is_title = bool(others) and (others[0].width < row.width - 1 and others[0].line > row.line + 1)
    is_repeated = any(_named_ends(other.cells) for other in others[:MAX_TITLE_ROWS])
    is_exact = bool(columns_named(row.cells, _SOURCE_WORDS))
    return not is_title and (is_exact or not is_repeated)


def _recurs(names: list[str], rows: list[Row]) -> bool:
    return any(name in row.cells for row in rows for name in names)


def _is_header(first: Row, rest: list[Row]) -> bool:
    if not rest:
        return False
    if _has_index_column(first, rest) and not first.cells[0]:
        return True
    for column, cell in enumerate(first.cells):
        is_text = bool(cell) and not is_number(cell) and cell.upper() not in ("NA", "NAN", "N/A")
        if is_text and all(is_number(row.cell(column)) for row in rest):
            return _is_all_text(first) and not _recurs(first.cells[:2], rest)
    return not _recurs(first.cells[:2], rest) and _is_pair_of_headings(first, rest)


def _is_all_text(row: Row) -> bool:
    return not any(map(is_number, row.cells))


def _is_pair_of_headings(first: Row, rest: list[Row]) -> bool:
    """Whether the row is a usual pair of headings, or twins such as gene1 and gene2."""
    left, right = words_of(first.cell(0)), words_of(first.cell(1))
    if not left or not right:
        return False
    others = [words_of(cell) for row in rest for cell in row.cells[:2]]
    if ("".join(left), "".join(right)) in _DOUBTFUL_PAIRS:
        return len(left[0]) > 1 or not any(len("".join(words)) == 1 for words in others)
    stem = left[:-1]
    are_twins = bool(stem) and stem == right[:-1] and (left[-1], right[-1]) in _TWIN_ENDINGS
    return are_twins and not any(words[:-1] == stem for words in others)


def _has_index_column(header: Row, rows: list[Row]) -> bool:
    """Whether the first column numbers the rows, as pandas and R do unless told otherwise."""
    if not rows or any(row.width < 3 or not row.cells[0].isdigit() for row in rows):
        return False
    return bool(_INDEX_HEADING.fullmatch(header.cells[0]))
