"""Where the labels and the values of a matrix stand in a table."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from structctrl._io.read.names import INTEGER
from structctrl._io.read.tables.cells.headings import below_titles, counts_from
from structctrl._io.read.tables.cells.numerals import cell_value
from structctrl._io.read.tables.cells.table import Row, Table
from structctrl._io.read.tables.matrices.frame import find_frame
from structctrl._io.read.tables.matrices.labels import joined_labels

_JUDGED_COLUMNS = 20
_HEADER_ROWS = 3


@dataclass(frozen=True)
class MatrixLayout:
    """How a table reads as a matrix, judged by its first rows.

    Attributes:
        headers: The rows that label the columns, with a cell above each column of the table.
        label_columns: The columns that label the rows.
        rows: The first rows of values.
        left: The first column of values.
        size: The number of columns of values.
        is_certain: Whether the rows are labelled as the columns are, as in no edge list.
    """

    headers: list[Row]
    label_columns: list[int]
    rows: list[Row]
    left: int
    size: int
    is_certain: bool = False

    @classmethod
    def labelled(cls, header: Row, rows: list[Row], *, is_certain: bool) -> MatrixLayout:
        """The usual layout: one row of labels, and one column of them."""
        return cls([header], [0], rows, 1, _size(header, rows, 1), is_certain)

    @cached_property
    def column_labels(self) -> list[str]:
        columns = range(self.left, self.left + self.size)
        return joined_labels([[header.cell(at) for at in columns] for header in self.headers])

    @cached_property
    def gaps(self) -> list[int]:
        """The columns without a label, counted from the first column of values."""
        return [column for column, label in enumerate(self.column_labels) if not label]

    @property
    def header_line(self) -> int:
        return min((row.line for row in self.headers), default=self.rows[0].line)

    @property
    def is_square(self) -> bool:
        return len(self.rows) == self.size

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the values are numbers, but for a few faulty cells that fill no column."""
        columns = range(self.left, min(self.left + self.size, _JUDGED_COLUMNS))
        faults = [sum(cell_value(row.cell(at)) is None for row in self.rows) for at in columns]
        cells = len(self.rows) * len(columns)
        return max(faults, default=0) < len(self.rows) and sum(faults) <= cells / 4


def matrix_layout(table: Table) -> MatrixLayout:
    framed = _framed(table.sample)
    if framed and (framed.left > 1 or len(framed.headers) > 1):
        return framed
    rows = below_titles(table.sample)
    usual = _named_both_ways(table, rows)
    return usual or framed or _numbered_both_ways(rows) or _by_cell_types(table, rows)


def _framed(rows: list[Row]) -> MatrixLayout | None:
    frame = find_frame(rows)
    if frame is None:
        return None
    size = max(_size(header, frame.rows, frame.left) for header in frame.headers)
    return MatrixLayout(frame.headers, frame.label_columns, frame.rows, frame.left, size, True)


def _size(header: Row, rows: list[Row], left: int) -> int:
    """The number of columns of values, which end before a gap that only remarks follow."""
    end = header.width
    while "" in header.cells[left:end]:
        gap = max(column for column in range(left, end) if not header.cells[column])
        cells = {cell for row in rows for cell in row.cells[gap:end] if cell}
        labels = {cell for row in rows for cell in row.cells[:left]}
        if any(cell_value(cell) is not None for cell in cells) or labels & {
            *header.cells[gap + 1 : end]
        }:
            break
        end = Row(header.line, header.cells[:gap]).width
    return max(end - left, 1)


def _named_both_ways(table: Table, rows: list[Row]) -> MatrixLayout | None:
    """The layout if one of the first rows holds the names that label the rows below it."""
    for position, header in enumerate(rows[:_HEADER_ROWS]):
        headings, below = header.cells[: header.width], rows[position + 1 :]
        if _labels_rows(headings, below, column=0):
            # R, and any table split at white space, has no corner cell.
            has_corner = not headings[0] or any(row.width <= len(headings) for row in below)
            cells = headings if has_corner else ["", *headings]
            return MatrixLayout.labelled(Row(header.line, cells), below, is_certain=True)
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
    layout = MatrixLayout.labelled(header, below, is_certain=False)
    return replace(layout, is_certain=matches and layout.is_numeric)


def _by_cell_types(table: Table, rows: list[Row]) -> MatrixLayout:
    """The layout in which a first row or column of words holds labels."""
    first, rest = rows[0], rows[1:]
    width = max(row.width for row in rows)
    headings, starts = first.cells[: first.width], [row.cells[0] for row in rest]
    has_row_labels = all(starts) and _is_mostly_text(starts)
    is_a_row_too_tall = table.could_have_rows(len(table.sample) - len(rest) + width)
    is_numbered = is_a_row_too_tall and len(headings) == width > 2 and _numbers_columns(rows)
    has_header = is_numbered or _is_mostly_text(headings[has_row_labels:])
    headers, body = ([first], rest) if has_header else ([], rows)
    left = int(has_row_labels)
    return MatrixLayout(headers, list(range(left)), body, left, width - left)


def _numbers_columns(rows: list[Row]) -> bool:
    """Whether the first row is pandas' 0, 1, ..., or rising numbers above many zeros."""
    headings = rows[0].cells[: rows[0].width]
    if not are_rising_integers(headings) or are_rising_integers([row.cells[0] for row in rows]):
        return False
    zeros = [cell_value(cell) == 0 for row in rows[1:] for cell in row.cells[:_JUDGED_COLUMNS]]
    return counts_from(0, headings) or sum(zeros) > len(zeros) / 3


def are_rising_integers(cells: list[str]) -> bool:
    return all(map(INTEGER.fullmatch, cells)) and all(a < b for a, b in pairwise(map(int, cells)))


def _is_mostly_text(cells: list[str]) -> bool:
    return sum(cell_value(cell) is None for cell in cells) > len(cells) / 2
