"""Where the labels and the values of a matrix stand in a table."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from structctrl._io.read.tables.edge_layout import below_titles
from structctrl._io.read.tables.numerals import any_number
from structctrl._io.read.tables.table import Row, Table

_WORDS = {"": 0.0, "-": 0.0, "false": 0.0, "true": 1.0}
_JUDGED_COLUMNS = 20
_HEADER_ROWS = 3


@dataclass(frozen=True)
class MatrixLayout:
    """How a table reads as a matrix, judged by its first rows.

    Attributes:
        header: The row of column labels, with a corner cell if the rows have labels.
        rows: The first rows below it.
        size: The number of columns of values.
        is_certain: Whether the rows are labelled as the columns are, as in no edge list.
    """

    header: Row | None
    rows: list[Row]
    has_row_labels: bool
    size: int
    is_certain: bool = False

    @property
    def column_labels(self) -> list[str]:
        columns = range(self.has_row_labels, self.has_row_labels + self.size)
        return [self.header.cell(column) for column in columns] if self.header else []

    @property
    def is_square(self) -> bool:
        return len(self.rows) == self.size

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the values are numbers, but for a few faulty cells that fill no column."""
        columns = range(self.has_row_labels, min(self.has_row_labels + self.size, _JUDGED_COLUMNS))
        faults = [sum(cell_value(row.cell(at)) is None for row in self.rows) for at in columns]
        cells = len(self.rows) * len(columns)
        return max(faults, default=0) < len(self.rows) and sum(faults) <= cells / 4


def matrix_layout(table: Table) -> MatrixLayout:
    rows = below_titles(table.sample)
    return _named_both_ways(table, rows) or _numbered_both_ways(rows) or _by_cell_types(rows)


def _named_both_ways(table: Table, rows: list[Row]) -> MatrixLayout | None:
    """The layout if one of the first rows holds the names that label the rows below it."""
    for position, header in enumerate(rows[:_HEADER_ROWS]):
        headings, below = header.cells[: header.width], rows[position + 1 :]
        if _labels_rows(headings, below, column=0):
            # R, and any table split at white space, has no corner cell.
            has_corner = not headings[0] or any(row.width <= len(headings) for row in below)
            cells = headings if has_corner else ["", *headings]
            return MatrixLayout(Row(header.line, cells), below, True, len(cells) - 1, True)
        last = max((row.width for row in below), default=0) - 1
        if last > 1 and _labels_rows(headings, below, column=last):
            raise table.source.error(
                "a matrix needs its row labels in the first column.", header.line
            )
    return None


def _labels_rows(headings: list[str], rows: list[Row], column: int) -> bool:
    """Whether most of a column repeats the headings, beside a column of numbers."""
    names = {heading.casefold() for heading in headings if cell_value(heading) is None}
    labels = {row.cell(column).casefold() for row in rows}
    if len(names & labels) <= max(len(rows) / 2, 1):
        return False
    return not _is_mostly_text([row.cell(column - 1 if column else 1) for row in rows])


def _numbered_both_ways(rows: list[Row]) -> MatrixLayout | None:
    """The layout if the corner is empty, or is a word beside numbers that label the rows too."""
    header, below = rows[0], rows[1:]
    corner, *headings = header.cells[: header.width]
    labels = [row.cells[0] for row in below]
    if not below or not all(labels) or not all(headings) or not headings:
        return None
    matches = len(set(labels)) == len(labels) and set(labels) <= {corner, *headings}
    if matches and corner and all(row.width == header.width + 1 for row in below):
        header = Row(header.line, ["", corner, *headings])
    elif corner and not (matches and len(headings) > 1 and cell_value(corner) is None):
        return None
    layout = MatrixLayout(header, below, True, header.width - 1)
    return replace(layout, is_certain=matches and layout.is_numeric)


def _by_cell_types(rows: list[Row]) -> MatrixLayout:
    """The layout in which a first row or column of words holds labels."""
    first, rest = rows[0], rows[1:]
    width = max(row.width for row in rows)
    headings, starts = first.cells[: first.width], [row.cells[0] for row in rest]
    has_row_labels = all(starts) and _is_mostly_text(starts)
    counts_columns = len(rest) == width > 2 and headings == [str(at) for at in range(width)]
    has_header = counts_columns or _is_mostly_text(headings[has_row_labels:])
    header, body = (first, rest) if has_header else (None, rows)
    return MatrixLayout(header, body, has_row_labels, width - has_row_labels)


def _is_mostly_text(cells: list[str]) -> bool:
    return sum(cell_value(cell) is None for cell in cells) > len(cells) / 2


def cell_value(cell: str) -> float | None:
    return _WORDS[cell.lower()] if cell.lower() in _WORDS else any_number(cell)
